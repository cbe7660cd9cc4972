"""Bounds the web's connections, since idle ones would use up the descriptors that FIX needs too."""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

from nybx.gateways.web import limits


class BoundedProtocol(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._watch = self.loop.call_later(limits.HEADER_SECONDS, self._check, None)
        if len(self.connections) > limits.MAX_CONNECTIONS:
            transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._watch.cancel()
        super().connection_lost(exc)

    def _check(self, finished_before: object) -> None:
        """Hang up if no request has arrived whole since the last check."""
        finished = self.cycle if self.cycle and self.cycle.response_complete else None
        if self.cycle is finished_before:
            self.transport.abort()
        else:
            self._watch = self.loop.call_later(limits.HEADER_SECONDS, self._check, finished)
