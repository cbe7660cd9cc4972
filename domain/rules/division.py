"""The arithmetic of M4: dividing shares over rungs, some of which take nothing or at least a minimum.

This contains subset-sum. Greedy settles almost every case. The rest are settled by the totals that each
tail of the ladder can reach, held as the bits of an integer: bit n is set if n shares can be placed.
"""

from collections.abc import Iterator
from functools import lru_cache

# (minimum, size). A minimum of None marks a DBK or away rung: later ones get nothing until it is full.
Capacity = tuple[int | None, int]


def divide(rungs: tuple[Capacity, ...], shares: int, needed: int) -> tuple[int, ...] | None:
    """The division of `needed` to `shares` shares that gives the most to the first rung, and so on."""
    greedy = _greedy(rungs, shares)
    if sum(greedy) >= needed:
        return greedy
    if sum([size for _, size in rungs]) < needed:
        return None
    return _search(tuple((minimum, min(size, shares)) for minimum, size in rungs), shares, needed)


@lru_cache(maxsize=256)
def largest_total(rungs: tuple[Capacity, ...], shares: int) -> int:
    """The most that can be placed, up to `shares`."""
    total = sum(_greedy(rungs, shares))
    if total == min(shares, sum([size for _, size in rungs])):
        return total
    return _reachable(rungs, 1, shares).bit_length() - 1


def _greedy(rungs: tuple[Capacity, ...], shares: int) -> tuple[int, ...]:
    given = []
    for minimum, size in rungs:
        taken = size if size < shares else shares
        if minimum and taken < minimum:
            taken = 0
        given.append(taken)
        shares -= taken
    return tuple(given)


@lru_cache(maxsize=256)
def _search(rungs: tuple[Capacity, ...], shares: int, needed: int) -> tuple[int, ...] | None:
    if _reachable(rungs, 1, shares).bit_length() <= needed:
        return None
    given = []
    for (minimum, size), later in zip(rungs, _tails(rungs, 1, shares), strict=True):
        taken = min(size, shares)
        if minimum is not None:
            # Leave room for the smallest total of later rungs that makes up what is needed.
            short = max(0, needed - taken)
            enough = later >> short
            taken = min(taken, shares - short - ((enough & -enough).bit_length() - 1)) if enough else 0
            if taken < minimum:
                taken = 0
        given.append(taken)
        shares -= taken
        needed -= taken
    return tuple(given)


def _tails(rungs: tuple[Capacity, ...], beyond: int, shares: int) -> Iterator[int]:
    """For each rung, the totals that those after it can reach. Halving keeps few of them in memory."""
    if len(rungs) == 1:
        yield beyond
        return
    first, second = rungs[: len(rungs) // 2], rungs[len(rungs) // 2 :]
    yield from _tails(first, _reachable(second, beyond, shares), shares)
    yield from _tails(second, beyond, shares)


def _reachable(rungs: tuple[Capacity, ...], totals: int, shares: int) -> int:
    """The totals up to `shares` that these rungs can reach, followed by rungs that can reach `totals`."""
    mask = (2 << shares) - 1
    for minimum, size in reversed(rungs):
        size = min(size, shares)
        if minimum is None:
            totals = ((totals << size) | ((1 << size) - 1)) & mask
        elif minimum <= size:
            totals |= _spread(totals << minimum, size - minimum) & mask
    return totals


def _spread(totals: int, width: int) -> int:
    """Each total plus anything from 0 to `width`, by doubling."""
    covered = 0
    while covered < width:
        step = min(covered + 1, width - covered)
        totals |= totals << step
        covered += step
    return totals
