"""Opens, expires and closes without input (S2, S3)."""

import asyncio
from typing import Final

from nybx.domain.commands import AdvanceClock
from nybx.domain.errors import LedgerError
from nybx.domain.market import Market
from nybx.domain.times import NEVER, SECOND
from nybx.gateways.live.engine import Engine
from nybx.store.venue import Venue

GLANCE_SECONDS: Final = 0.05
RETRY_SECONDS: Final = 1.0


class Timekeeper:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._started = engine.now()
        self._due: dict[str, int] = {}
        self._soonest = NEVER
        for symbol in engine.venue.symbols():
            self._watch(symbol)
        engine.venue.watchers.append(self._watch)

    def _watch(self, symbol: str, events: object = None) -> None:
        """Times are only ever brought forward here, since the command in hand may yet fail to commit."""
        due = self._due_in(self._engine.venue.market(symbol))
        if due < self._due.get(symbol, NEVER):
            self._due[symbol] = due
            self._soonest = min(self._soonest, due)

    def _due_in(self, market: Market) -> int:
        """A symbol whose last day ended before we started sleeps until its next command, which catches it up.

        So a finished ledger can be served and looked at without gaining empty days.
        """
        state = market.state
        if state.listing is None:
            return NEVER
        if not state.day.day:
            return self._started
        if state.phase == "closed" and state.day.ends <= self._started:
            return NEVER
        return max(market.due, market.clock)

    async def run(self) -> None:
        while True:
            wait = (self._soonest - self._engine.now()) / SECOND
            if wait > 0:
                await asyncio.sleep(min(wait, GLANCE_SECONDS))
                continue
            try:
                await self.strike()
            except LedgerError:
                await asyncio.sleep(RETRY_SECONDS)

    async def strike(self) -> None:
        """Do all that is due by now."""
        for symbol in await self._engine.write(self._advance):
            self._due[symbol] = self._due_in(self._engine.venue.market(symbol))
        self._soonest = min(self._due.values(), default=NEVER)

    def _advance(self, venue: Venue) -> list[str]:
        now = self._engine.now()
        symbols = [symbol for symbol, due in self._due.items() if due <= now]
        for symbol in symbols:
            while (due := self._due_in(venue.market(symbol))) <= now:
                venue.run(AdvanceClock(due, symbol))
        return symbols
