"""C1: the day on which a trade settles."""

from datetime import date, timedelta
from functools import cache
from typing import Final

from nybx.domain.calendar import trading_hours

# The first trade date of each cycle, latest first.
_CYCLES: Final = ((date(2024, 5, 28), 1), (date(2017, 9, 5), 2), (date.min, 3))


@cache
def c1_settlement_date(traded: date) -> date:
    """T+3, T+2 or T+1, counting days on which both the NYSE and the Federal Reserve are open."""
    cycle = next(days for first, days in _CYCLES if traded >= first)
    later = (traded + timedelta(days) for days in range(1, 31))
    return [day for day in later if trading_hours(day) and day not in _bank_holidays(day.year)][cycle - 1]


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    from holidays import financial_holidays  # slow to import

    # Not the federal calendar: when a holiday falls on a Saturday, the Reserve Banks open on the Friday.
    return frozenset(financial_holidays("FED", years=year))
