"""What the auditor reports."""

from msgspec import Struct

from nybx.domain.prices import format_price

# The rule of a finding about the record itself: events out of sequence, or shares that do not add up.
LEDGER = "ledger"


class Finding(Struct, frozen=True):
    """One breach of one rule, seen at the event `version` of the symbol's stream."""

    rule: str
    at: int
    symbol: str
    detail: str
    version: int


class NonsenseError(Exception):
    """An event that cannot be applied at all. It is reported and passed over."""


def dollars(price: int | None) -> str:
    return "none" if price is None else format_price(price)


def spread(nbbo: tuple[int | None, int | None]) -> str:
    return f"{dollars(nbbo[0])} / {dollars(nbbo[1])}"
