"""Made-up but lifelike trading days, from a seed: for the demo, and for benchmarks without real data."""

from collections.abc import Iterator
from datetime import date
from random import Random
from typing import Final

from nybx.domain.commands import Command, EnrolMember, EnterOrder, ListSymbol, UpdateQuote
from nybx.domain.prices import CENT
from nybx.domain.terms import BUY, DIRECTIONS, NYSE, SELL, Terms
from nybx.domain.times import MINUTE, SECOND, instant

MEMBERS: Final = ("ALFA", "BRVO", "CHRL", "DLTA", "ECHO")
DMM: Final = "MAKR"
VENUES: Final = (NYSE, NYSE, "ARCA", "NASDAQ", "BZX", "EDGX")
MILLISECOND: Final = SECOND // 1000


def enrolments(day: date) -> list[Command]:
    at = instant(day, 3)
    return [
        *(EnrolMember(at, "", member) for member in MEMBERS[:3]),
        EnrolMember(at, "", "DLTA", clearing_firm="CLRG"),
        EnrolMember(at, "", "ECHO", sponsor="ALFA"),
        EnrolMember(at, "", DMM, dmm=True),
    ]


class MadeUpSymbol:
    """A price that wanders by the cent, with venues quoting round it and members trading at it."""

    def __init__(self, symbol: str, price: int, seed: int) -> None:
        self.symbol, self.price = symbol, price
        self._random = Random(f"{symbol} {seed}")
        self._quotes: dict[str, tuple[int, int]] = {}
        self._orders = 0

    def listing(self, day: date) -> Command:
        return ListSymbol(instant(day, 3), self.symbol, self.price, dmm=DMM)

    def auction_orders(self, at: int, closing: bool) -> Iterator[Command]:
        for index in range(6):
            sign = BUY if index % 2 else SELL
            limit = self.price + sign * self._random.randint(0, 4) * CENT if index > 1 else None
            terms = Terms(
                DIRECTIONS[sign], self._lots(10, 60), limit, "dbk", "closing" if closing else "opening"
            )
            yield self._order(at + index * SECOND, terms)

    def trading(self, start: int, end: int, quotes: int, orders: int) -> Iterator[Command]:
        """About that many quotes and orders. Its NYBX orders expire by `end`."""
        steps = quotes + orders
        for step in range(steps):
            at = (
                start
                + int((end - start) * (step + self._random.random()) / steps) // MILLISECOND * MILLISECOND
            )
            if self._random.random() * steps >= orders:
                yield from self._quote(at)
            elif self._random.random() < 0.6:
                yield self._block(at, end)
            else:
                yield self._lit_order(at)

    def requote(self, at: int, half_spread: int, size: int) -> Iterator[Command]:
        """Every venue at once, evenly round the price."""
        for venue in dict.fromkeys(VENUES):
            self._quotes[venue] = bid, ask = self.price - half_spread, self.price + half_spread
            yield UpdateQuote(at, self.symbol, venue, bid, size, ask, size)

    def _quote(self, at: int) -> Iterator[Command]:
        random = self._random
        if random.random() < 0.08:
            self.price += random.choice((-CENT, CENT))
        stale = [venue for venue, (bid, ask) in self._quotes.items() if not bid < self.price <= ask]
        for venue in stale or [random.choice(VENUES)]:
            bid, ask = self.price - random.randint(1, 4) * CENT, self.price + random.randint(0, 3) * CENT
            self._quotes[venue] = bid, ask
            yield UpdateQuote(at, self.symbol, venue, bid, self._lots(1, 12), ask, self._lots(1, 12))

    def _block(self, at: int, end: int) -> Command:
        random, sign = self._random, self._random.choice((BUY, SELL))
        quantity = random.choice((2_500, 5_000, 10_000, 10_000, 25_000, 50_000))
        terms = Terms(
            DIRECTIONS[sign],
            quantity,
            self.price + sign * random.randint(-3, 8) * CENT,
            tif="gtt",
            expire_at=min(end, at + random.randint(5, 40) * MINUTE),
            mtv=random.choice((quantity // 5, quantity // 2, quantity // 2, quantity)),
            peg=random.choice((None, "midpoint", "midpoint", "primary")),
        )
        return self._order(at, terms)

    def _lit_order(self, at: int) -> EnterOrder:
        random, sign = self._random, self._random.choice((BUY, SELL))
        price = self.price + sign * random.randint(-4, 3) * CENT
        display = random.choice((None, None, 100, 0))
        return self._order(at, Terms(DIRECTIONS[sign], self._lots(1, 20), price, "dbk", display=display))

    def _order(self, at: int, terms: Terms) -> EnterOrder:
        self._orders += 1
        return EnterOrder(
            at, self.symbol, self._random.choice(MEMBERS), f"{self.symbol}{self._orders}", terms
        )

    def _lots(self, fewest: int, most: int) -> int:
        return self._random.randint(fewest, most) * 100
