"""Reads the ways in which a person names a time, a symbol or a trade of a ledger.

The CLI imports this as it starts, so what is slow to import waits until it is needed.
"""

import re
from typing import TYPE_CHECKING

from nybx.domain.errors import InputError

if TYPE_CHECKING:
    from nybx.projections.reports import Filters
    from nybx.store.ledger import Ledger


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} is given as text, not as {type(value).__name__}")
    return value.strip()


def read_time(option: str, text: str, ledger: "Ledger", end_of_day: bool = False) -> int:
    """ISO 8601. A day alone is its start or its end, and a time alone is on the ledger's latest day."""
    from nybx.domain.times import day_of, parse_time

    full = _text(option, text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", full):
        full += "T23:59:59.999999999" if end_of_day else "T00:00"
    elif re.match(r"\d?\d:", full):
        if not (latest := ledger.latest_time()):
            raise InputError(f"{option} {text!r} needs its day, since the ledger has none yet")
        full = f"{day_of(latest)}T{'0' * (full[1] == ':')}{full}"
    try:
        return parse_time(full)
    except ValueError as error:
        raise InputError(f"{option} {text!r} {error}") from None


def read_symbol(text: str, ledger: "Ledger") -> str:
    """A symbol that the ledger has, in either case."""
    symbol = _text("symbol", text).upper()
    ledger.check_symbol(symbol)
    return symbol


def read_trade(text: str) -> tuple[str, int]:
    """A trade's symbol and number, from its id."""
    match = re.fullmatch(r"(.+)-([0-9]{1,18})", _text("trade", text))
    if match is None:
        raise InputError(f"{text!r} is not a trade's id, such as XYZ-123")
    return match[1].upper(), int(match[2])


def read_filters(
    ledger: "Ledger", symbol: str | None, member: str | None, since: str | None, until: str | None
) -> "Filters":
    from nybx.projections.reports import Filters

    return Filters(
        None if symbol is None else read_symbol(symbol, ledger),
        member,
        None if since is None else read_time("--since", since, ledger),
        None if until is None else read_time("--until", until, ledger, end_of_day=True),
    )
