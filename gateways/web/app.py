"""Puts the web application together."""

from fastapi import FastAPI

from nybx.gateways.live.access import Access
from nybx.gateways.live.engine import Engine


def create_app(engine: Engine, access: Access, *, secure: bool) -> FastAPI:
    """It must be served on the engine's event loop. `secure` says that it is served over TLS."""
    return FastAPI(openapi_url=None)
