"""A ledger written by a release opens, whole, in every later one."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from nybx.domain.broker import manual
from nybx.store.codec import EVENT_TYPES
from tests.fix.client import Client
from tests.live.venues import ThreadedVenue
from tests.support import make_ledger, report, session

HERE = Path(__file__).parent
RECORDED = json.loads((HERE / "format-1.json").read_text())


@pytest.fixture
def ledger(tmp_path):
    (tmp_path / "ledger").mkdir()
    with closing(sqlite3.connect(tmp_path / "ledger" / "events.db")) as db:
        db.executescript((HERE / "format-1.sql").read_text())
    return tmp_path / "ledger"


def test_the_fixture_holds_every_kind_of_event_of_its_format_and_each_is_still_known(ledger):
    with closing(sqlite3.connect(ledger / "events.db")) as db:
        topics = {topic for (topic,) in db.execute("SELECT topic FROM stored_events")}
    assert set(RECORDED["topics"]) == topics <= set(EVENT_TYPES)


@pytest.mark.parametrize("command", RECORDED["reports"])
def test_it_still_says_what_it_said(ledger, command):
    expected, rows = RECORDED["reports"][command], report(*command.split(), "--ledger", ledger)
    assert [{name: row[name] for name in expected[0]} for row in rows] == expected


def test_it_is_continued_and_still_verifies_against_its_seal(ledger, tmp_path):
    later = """
        2012-10-02T11:00 route_report OUT member=SELR venue=ARCA filled=200
        2012-10-02T11:01 order NEW sell 1000 20.00
        2012-10-02T11:02 order WAITING buy 100 19.00
    """
    make_ledger(tmp_path, session(later, prelude=""))
    trades, orders = (report(name, "--since", "11:00", "--ledger", ledger) for name in ("trades", "orders"))
    assert [(trade["buy_order"], trade["sell_order"]) for trade in trades] == [
        (None, "OUT"),
        ("WAITING", "NEW"),
    ]
    assert [order["reason"] for order in orders] == [None, "duplicate_id"]
    assert report("verify", "--seal", RECORDED["seal"], "--ledger", ledger) == []
    assert report("audit", "--ledger", ledger) == []


def test_its_fix_session_goes_on_from_its_sequence_numbers(ledger):
    with closing(sqlite3.connect(ledger / "events.db")) as db:
        last = (
            "SELECT state FROM stored_events WHERE originator_id = 'fix:bea' ORDER BY originator_version DESC"
        )
        numbers = json.loads(db.execute(last).fetchone()[0][32:])
    client = Client("bea")
    client.next_out, client.next_in = numbers["next_inbound"], numbers["next_outbound"]
    with ThreadedVenue(ledger, "2012-10-02T11:00:00", manual) as venue, closing(client):
        assert int(client.log_on(venue.port)[34]) == numbers["next_outbound"]
        assert client.cancel("C3", "F3")[39] == "4"
