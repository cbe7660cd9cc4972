"""The live engine: one queue of work for the venue, committed in groups, on one event loop.

A turn runs all the work that is waiting, commits it once, and only then tells anyone. A turn never yields
to the loop, so whatever else runs there sees nothing but what is on disk.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from msgspec.structs import replace

from nybx.domain.broker import Broker, simulated
from nybx.domain.commands import Command
from nybx.domain.errors import LedgerError, NybxError
from nybx.domain.events.base import Event
from nybx.store.ledger import Ledger
from nybx.store.venue import Venue

Result = TypeVar("Result")
Watcher = Callable[[str, list[Event]], None]

log = logging.getLogger("nybx")


class Participant(Protocol):
    """Keeps records of its own that must stand or fall with the venue's."""

    def prepare(self) -> None:
        """Record whatever is to go in this commit."""

    def committed(self) -> None: ...

    def aborted(self) -> None:
        """Forget all that has happened since the last commit."""


class _WatchedVenue(Venue):
    """Shows each command's events to the watchers at once, so that what they record joins the same commit."""

    def __init__(self, ledger: Ledger, broker: Broker) -> None:
        super().__init__(ledger, broker)
        self.watchers: list[Watcher] = []

    def run(self, command: Command) -> None:
        if not command.symbol:  # it comes back here once for each symbol
            super().run(command)
            return
        market = self.market(command.symbol)
        before = len(market.pending)
        super().run(command)
        if events := market.pending[before:]:
            for watcher in self.watchers:
                watcher(command.symbol, events)

    def event(self, symbol: str, version: int) -> Event | None:
        """One of a symbol's events, committed or not."""
        market = self.market(symbol)
        back = market.version - version
        return (
            market.pending[-1 - back]
            if 0 <= back < len(market.pending)
            else self.ledger.event(market.id, version)
        )


class Engine:
    """Whoever makes one holds the writer lock. Its clock runs at real speed from `clock`, or from now."""

    def __init__(self, ledger: Ledger, broker: Broker = simulated, clock: int | None = None) -> None:
        self.ledger = ledger
        self.location = ledger.location
        self.venue = _WatchedVenue(ledger, broker)  # to read at any time; to change only within a turn
        self.participants: list[Participant] = []
        self._waiting: list[tuple[Callable[[Venue], Any], asyncio.Future[Any] | None]] = []
        for symbol in self.venue.symbols():  # before the clock starts, and before any order must wait for it
            self.venue.market(symbol)
        self._latest, real = ledger.latest_time(), time.time_ns()
        start = real if clock is None else clock
        self.clock_was_held = start < self._latest
        self._offset = max(start, self._latest) - real
        self._standing = False

    def now(self) -> int:
        """The venue's time. It stands still rather than go back when the system's clock does."""
        if not self._standing:
            self._latest = max(self._latest, time.time_ns() + self._offset)
        return self._latest

    @contextmanager
    def starting_up(self) -> Iterator[None]:
        """A clock that was set to a time waits there until the venue is ready. Real time does not."""
        self.now()
        self._standing = bool(self._offset)
        try:
            yield
        finally:
            if self._standing:
                self._standing, self._offset = False, self._latest - time.time_ns()

    async def submit(self, command: Command) -> list[tuple[str, Event]]:
        """Run a command at the venue's time. Its events, each with its symbol, come back once on disk."""
        return await self.write(lambda venue: venue.submit(replace(command, at=self.now())))

    async def write(self, work: Callable[[Venue], Result]) -> Result:
        """Run `work` in the next turn, and return its result once on disk.

        The work must not commit. It may refuse with a NybxError, before it has changed anything.
        """
        outcome: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
        self.post(work, outcome)
        return await outcome

    def post(self, work: Callable[[Venue], Any], outcome: asyncio.Future[Any] | None = None) -> None:
        """The same without waiting, for a participant: it hears of the commit anyway."""
        if not self._waiting:
            asyncio.get_running_loop().call_soon(self._turn)
        self._waiting.append((work, outcome))

    def _turn(self) -> None:
        waiting, self._waiting = self._waiting, []
        done: list[tuple[asyncio.Future[Any] | None, Any]] = []
        for index, (work, outcome) in enumerate(waiting):
            try:
                done.append((outcome, work(self.venue)))
            except Exception as error:
                if isinstance(error, NybxError) and not isinstance(error, LedgerError):
                    _settle(outcome, error)
                    continue
                self._abort(error, [outcome, *(each for each, _ in done)])
                for untried in waiting[index + 1 :]:
                    self.post(*untried)
                return
        self._commit(done)

    def _commit(self, done: list[tuple[asyncio.Future[Any] | None, Any]]) -> None:
        try:
            for participant in self.participants:
                participant.prepare()
            self.venue.commit()
        except Exception as error:
            self._abort(error, [outcome for outcome, _ in done])
            return
        for outcome, result in done:
            if outcome and not outcome.done():
                outcome.set_result(result)
        for participant in self.participants:
            participant.committed()

    def _abort(self, cause: Exception, outcomes: list[asyncio.Future[Any] | None]) -> None:
        self.venue.rollback()
        foreseen = isinstance(cause, LedgerError)
        log.error("nothing of this commit was recorded: %s", cause, exc_info=None if foreseen else cause)
        for outcome in outcomes:
            _settle(outcome, cause if foreseen else LedgerError("the venue met a fault and recorded nothing"))
        for participant in self.participants:
            participant.aborted()


def _settle(outcome: asyncio.Future[Any] | None, error: Exception) -> None:
    if outcome and not outcome.done():
        outcome.set_exception(error)
