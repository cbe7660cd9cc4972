"""One of the gateway's own streams in the ledger."""

from collections.abc import Callable
from typing import Concatenate, Generic

from nybx.domain.events.base import Event
from nybx.domain.market import Fields, SomeEvent
from nybx.gateways.live.engine import Engine
from nybx.store.codec import BrokenChainError


class Stream(Generic[SomeEvent]):
    """Its events by version, whether or not they are committed yet. After a failed commit, make a new one."""

    def __init__(self, engine: Engine, name: str, kind: type[SomeEvent]) -> None:
        self.name = name
        self.version = engine.ledger.head(name).version
        self._engine, self._kind = engine, kind
        self._uncommitted: dict[int, Event] = {}

    def __getitem__(self, version: int) -> SomeEvent:
        event = self._uncommitted.get(version) or self._engine.ledger.event(self.name, version)
        if not isinstance(event, self._kind):
            raise BrokenChainError(self.name, version, "is missing")
        return event

    def last(self) -> SomeEvent | None:
        return self[self.version] if self.version else None

    def record(
        self,
        kind: Callable[Concatenate[int, int, int, Fields], SomeEvent],
        /,
        *args: Fields.args,
        **kwargs: Fields.kwargs,
    ) -> None:
        event = self._engine.venue.record(self.name, kind, self._engine.now(), *args, **kwargs)
        self.version = event.version
        self._uncommitted[event.version] = event

    def committed(self) -> None:
        self._uncommitted.clear()
