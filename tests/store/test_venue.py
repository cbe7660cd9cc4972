"""Writing: commits, conflicts and replay."""

import pytest

from nybx.domain.errors import ConflictError, InputError, LedgerError
from nybx.domain.events.orders import OrderAccepted, OrderRejected
from nybx.domain.snapshot import take_snapshot
from nybx.domain.times import parse_time
from nybx.gateways.files import parse_command
from nybx.store import venue as venue_module
from nybx.store.ledger import Ledger
from nybx.store.lock import WriterLock
from nybx.store.venue import Venue
from tests.support import make_ledger, report, session


def run(venue, script):
    return [event for fields in session(script, "") for _, event in venue.submit(parse_command(fields))]


@pytest.fixture
def ledger(tmp_path):
    with Ledger.open(make_ledger(tmp_path, session("10:00 order OLD buy 100 19"))) as opened:
        yield opened


def test_a_failed_save_leaves_no_phantom_order(ledger, monkeypatch):
    def full_disk(tables):
        raise LedgerError("database or disk is full")

    venue = Venue(ledger)
    run(venue, "10:01 order B buy 100 20")
    with monkeypatch.context() as patch, pytest.raises(LedgerError):
        patch.setattr(ledger.records, "append", full_disk)
        venue.commit()
    assert [type(event) for event in run(venue, "10:02 order S sell 100 20")] == [OrderAccepted]
    assert isinstance(run(venue, "10:03 order B buy 100 19")[0], OrderAccepted)
    venue.commit()
    assert report("verify", "--ledger", ledger.location) == []


def test_two_writers_cannot_fork_a_symbols_history(ledger):
    first, second = Venue(ledger), Venue(ledger)
    run(first, "10:01 order S1 sell 100 19")
    run(second, "10:01 order S2 sell 100 19")
    first.commit()
    with pytest.raises(ConflictError):
        second.commit()
    assert [type(event) for event in run(second, "10:02 order S2 sell 100 19")] == [OrderAccepted]
    second.commit()
    assert [trade["sell_order"] for trade in report("trades", "--ledger", ledger.location)] == ["S1"]


def test_a_second_writing_process_waits_and_is_then_refused(ledger):
    with WriterLock(ledger.location), pytest.raises(ConflictError, match="another nybx is writing"):
        WriterLock(ledger.location, wait=0.05)
    WriterLock(ledger.location, wait=0).release()


def test_an_id_stays_used_across_a_snapshot_and_a_restart(ledger, monkeypatch):
    monkeypatch.setattr(venue_module, "SNAPSHOT_INTERVAL", 1)
    venue = Venue(ledger)
    run(venue, "10:01 cancel OLD")
    venue.commit()
    assert ledger.records.heads("stored_snapshots")
    (event,) = run(Venue(ledger), "10:02 order OLD buy 100 19")
    assert (type(event), event.reason) == (OrderRejected, "duplicate_id")


def test_a_halt_of_every_symbol_holds_for_one_listed_during_it(ledger):
    venue = Venue(ledger)
    cross = "10:03 order B buy 100 5 symbol=NEW\n10:03 order S sell 100 5 symbol=NEW"
    during = run(venue, f"10:01 halt symbol=*\n10:02 list symbol=NEW previous_close=5\n{cross}")
    assert "traded" not in [event.topic for event in during]
    assert [event.topic for event in run(venue, "10:04 resume symbol=*")].count("traded") == 1


def test_any_instant_from_a_snapshot_is_what_a_full_replay_gives(demo_ledger):
    with Ledger.open(demo_ledger) as ledger:
        assert ledger.records.heads("stored_snapshots")
        replayed = ledger.market("ACME", 0)
        for event in ledger.events(replayed.id):
            replayed.apply(event)
            if event.version % 211 == 0:
                assert take_snapshot(ledger.market("ACME", event.version)) == take_snapshot(replayed)


def test_an_instant_includes_what_was_due_though_no_command_has_come(ledger):
    before = ledger.heads()
    assert len(ledger.market_at("XYZ", parse_time("2012-10-01T15:59:59")).orders) == 1
    assert ledger.market_at("XYZ", parse_time("2012-10-01T16:00:00")).orders == {}
    assert ledger.heads() == before


def test_a_symbol_that_comes_later_with_earlier_times_stops_when_the_venue_did(ledger):
    venue = Venue(ledger)
    run(venue, "11:00 halt symbol=*\n11:30 resume symbol=*\n03:00 list symbol=NEW previous_close=5")
    run(
        venue, "10:00 order B buy 100 5 symbol=NEW\n11:10 order S sell 100 5 symbol=NEW\n12:00 clock symbol=*"
    )
    venue.commit()
    assert [trade["at"][11:16] for trade in report("trades", "--ledger", ledger.location)] == ["11:30"]


def test_a_pause_of_every_symbol_does_not_hold_for_one_listed_the_next_day(ledger):
    venue = Venue(ledger)
    run(venue, "10:01 halt symbol=* kind=pause\n2012-10-02T03:00 list symbol=NEW previous_close=5")
    assert venue.market("NEW").state.halt is None


def test_a_standing_cannot_be_changed_before_orders_that_it_judged(ledger):
    venue = Venue(ledger)
    with pytest.raises(InputError, match="BUYR has later orders"):
        run(venue, "09:00 member member=BUYR clearing_firm=CLRG")
    run(
        venue,
        "03:00 member member=BUYR\n09:00 member member=SELR dmm=true\n10:01 member member=BUYR dmm=true",
    )
    assert report("audit", "--ledger", ledger.location) == []
