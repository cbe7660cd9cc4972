"""The web application: order entry, the operator's controls, the replay console, and their JSON API."""

from nybx.gateways.web.app import create_app

__all__ = ["create_app"]
