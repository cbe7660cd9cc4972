"""M4's arithmetic: how an order's shares are divided over its ladder."""

from functools import lru_cache, partial, reduce
from itertools import accumulate
from math import gcd

# A rung is (least, size). A least of 0 marks a DBK or away rung, which takes any number of shares but
# must be full before a later rung gets one. An NYBX order takes none, or from `least` to `size`.
Rungs = tuple[tuple[int, int], ...]


@lru_cache(maxsize=256)
def divide(rungs: Rungs, need: int, shares: int) -> tuple[int, ...] | None:
    """The division of at most `shares` that places at least `need` and favours the earliest rungs."""
    if sum(size for _, size in rungs) < need:
        return None
    greedy = _greedy(rungs, shares)
    if sum(greedy) >= need:
        return greedy
    unit, rungs = _in_units(rungs, need, shares)
    found = _search(rungs, need // unit, shares // unit)
    return None if found is None else tuple(unit * part for part in found)


@lru_cache(maxsize=256)
def largest_total(rungs: Rungs, shares: int) -> int:
    """The most that any division of `shares` places."""
    rungs = tuple(rung for rung in rungs if rung[0] <= shares)
    total = sum(_greedy(rungs, shares))
    if total in (shares, sum(size for _, size in rungs)):
        return total
    unit, rungs = _in_units(rungs, shares)
    totals = reduce(partial(_before, shares // unit), reversed(rungs), 1)
    return unit * (totals.bit_length() - 1)


def _greedy(rungs: Rungs, shares: int) -> tuple[int, ...]:
    division = []
    for least, size in rungs:
        division.append(min(size, shares) if shares >= least else 0)
        shares -= division[-1]
    return tuple(division)


def _in_units(rungs: Rungs, *amounts: int) -> tuple[int, Rungs]:
    """Count in the largest unit that divides everything, most often a round lot. A least of 1 is no bar."""
    unit = gcd(*amounts, *(size for _, size in rungs), *(least for least, _ in rungs if least > 1))
    return unit, tuple((-(-least // unit), size // unit) for least, size in rungs)


def _before(shares: int, later: int, rung: tuple[int, int]) -> int:
    """The totals that a rung and those after it can take, as bits: bit n is set if n shares can be placed."""
    least, size = rung[0], min(rung[1], shares + 1)
    totals = later | _spread(later, size - least) << least if least else (1 << size) - 1 | later << size
    return totals & (2 << shares) - 1


def _search(rungs: Rungs, need: int, shares: int) -> list[int] | None:
    totals = list(accumulate(reversed(rungs), partial(_before, shares), initial=1))[::-1]
    if not totals[0] >> need:
        return None
    division = []
    for (least, size), later in zip(rungs, totals[1:], strict=True):
        part = _most(least, min(size, shares), later, need, shares) if least else min(size, shares)
        division.append(part)
        need, shares = need - part, shares - part
    return division


def _spread(bits: int, width: int) -> int:
    """Each set bit, and the `width` bits above it."""
    covered = 0
    while covered < width:
        step = min(covered + 1, width - covered)
        bits |= bits << step
        covered += step
    return bits


def _most(least: int, size: int, later: int, need: int, shares: int) -> int:
    """The most that an NYBX order can take while the later rungs can still make up `need`."""
    floor = max(need - size, 0)
    above = later >> floor
    if not above:
        return 0
    smallest_rest = floor + (above & -above).bit_length() - 1
    part = min(size, shares - smallest_rest)
    return part if part >= least else 0
