"""M4's arithmetic: how an order's shares are divided over its ladder."""

from functools import lru_cache
from math import gcd

# A rung is (least, size). A least of 0 marks a DBK or away rung, which takes any number of shares but
# must be full before a later rung gets one. An NYBX order takes none, or from `least` to `size`.
Rungs = tuple[tuple[int, int], ...]


@lru_cache(maxsize=256)
def divide(rungs: Rungs, need: int, shares: int) -> tuple[int, ...] | None:
    """The division of at most `shares` that places at least `need` and favours the earliest rungs."""
    if sum(size for _, size in rungs) < need:
        return None
    division, left = [], shares
    for least, size in rungs:
        division.append(min(size, left) if left >= least else 0)
        left -= division[-1]
    if shares - left >= need:
        return tuple(division)
    # An order with no MTV of its own can take a whole unit as well as it can take one share.
    unit = gcd(need, shares, *(size for _, size in rungs), *(least for least, _ in rungs if least > 1))
    scaled = tuple((-(-least // unit), size // unit) for least, size in rungs)
    found = _search(scaled, need // unit, shares // unit)
    return None if found is None else tuple(unit * part for part in found)


def _search(rungs: Rungs, need: int, shares: int) -> list[int] | None:
    # Bit n of totals[i] says whether the rungs from i on can take exactly n shares.
    mask = (2 << shares) - 1
    totals = [1]
    for least, size in reversed(rungs):
        later, size = totals[-1], min(size, shares + 1)
        if least:
            totals.append((later | _spread(later, size - least) << least) & mask)
        else:
            totals.append(((1 << size) - 1 | later << size) & mask)
    totals.reverse()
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
