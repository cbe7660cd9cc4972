from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from nybx.projections.auditor.division import divide, largest_total

rungs = st.lists(
    st.integers(1, 5).flatmap(lambda size: st.tuples(st.integers(0, size), st.just(size))), max_size=4
)


def every_division(ladder, shares):
    """M4's first two conditions, word for word."""
    for division in product(*(range(size + 1) for _, size in ladder)):
        pairs = list(zip(ladder, division, strict=True))
        mtvs_met = all(part == 0 or part >= least for (least, _), part in pairs)
        unfinished = [index for index, ((least, size), part) in enumerate(pairs) if not least and part < size]
        if sum(division) <= shares and mtvs_met and not (unfinished and any(division[unfinished[0] + 1 :])):
            yield division


@settings(max_examples=600)
@given(rungs, st.integers(1, 12), st.integers(0, 3), st.sampled_from((1, 100)))
def test_the_plan_is_the_division_that_gives_most_to_the_earliest_rungs(ladder, need, spare, lot):
    divisions = list(every_division(ladder, need + spare))
    best = max((division for division in divisions if sum(division) >= need), default=None)
    in_lots = tuple((least * lot, size * lot) for least, size in ladder)
    assert divide(in_lots, need * lot, (need + spare) * lot) == (best and tuple(part * lot for part in best))
    assert largest_total(in_lots, (need + spare) * lot) == lot * max(map(sum, divisions))
