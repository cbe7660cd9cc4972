"""The web application: order entry, the operator's controls, the replay console, and their JSON API."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastapi import FastAPI

    from nybx.gateways.live.access import Access
    from nybx.gateways.live.engine import Engine


def create_app(engine: "Engine", access: "Access", *, secure: bool) -> "FastAPI":
    """It must be served on the engine's event loop. `secure` says that it is served over TLS."""
    from nybx.gateways.web.app import build_app  # here, so that the reading processes need not load FastAPI

    return build_app(engine, access, secure)
