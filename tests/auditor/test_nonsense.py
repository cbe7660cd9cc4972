from random import Random

import pytest
from msgspec.structs import replace

from nybx.domain.events.trading import Printed, Traded
from nybx.domain.events.venue import VenueResumed
from nybx.projections.auditor import audit
from tests.simulation.memory import MemoryVenue
from tests.simulation.workload import day

WILD = (None, 0, -1, -3, 1, 7, 10**18, -(10**18))


@pytest.fixture(scope="module")
def venue():
    return MemoryVenue("manual").run(day(1, "manual"))


def garble(random, events):
    index = random.randrange(len(events))
    event = events[index]
    numbers = [name for name in event.__struct_fields__[1:] if type(getattr(event, name)) is int]
    change = random.choice(("drop", "repeat", "move", "alter", "alter"))
    if change == "alter":
        name = random.choice(numbers)
        events[index] = replace(event, **{name: random.choice(WILD[name in ("at", "command") :])})
        return
    if change != "repeat":
        del events[index]
    if change != "drop":
        events.insert(random.randrange(len(events)), event)


def test_a_garbled_stream_is_reported_and_never_crashes_the_auditor(venue):
    random = Random(0)
    for _ in range(100):
        for symbol, stream in venue.streams.items():
            events = list(stream)
            for _ in range(30):
                garble(random, events)
            assert list(audit(symbol, events, venue.enrolments))


def test_no_fill_or_print_can_be_taken_out_or_resized_unnoticed(venue):
    symbol, stream = next(iter(venue.streams.items()))
    fills = [index for index, event in enumerate(stream) if isinstance(event, Traded | Printed)]
    assert len(fills) > 20
    for index in fills:
        event = stream[index]
        for instead in ([], [replace(event, quantity=event.quantity + 1)]):
            findings = audit(symbol, [*stream[:index], *instead, *stream[index + 1 :]], venue.enrolments)
            assert any("follows event" not in finding.detail for finding in findings), event


def test_the_audit_goes_on_after_an_event_that_makes_no_sense():
    events = [Traded(1, 5, 1, "NYBX", 100, 100, 7, 8, "M4", 7), VenueResumed(2, 5, 2)]
    assert [(finding.rule, finding.version) for finding in audit("XYZ", events, [])] == [
        ("ledger", 1),
        ("ledger", 2),
    ]


def test_an_empty_stream_breaks_no_rule():
    assert list(audit("XYZ", [], [])) == []
