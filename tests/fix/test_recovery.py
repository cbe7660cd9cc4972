"""No order is lost or run twice, and no report is missed, whatever happens to a connection or the venue."""

import pytest

from nybx.domain.commands import BustTrade, CorrectTrade
from nybx.domain.errors import LedgerError
from tests.fix.client import PASSWORD, Client, frame, order_fields, pick
from tests.live.venues import ThreadedVenue
from tests.support import make_ledger, nybx, report, session

RESET = {141: "Y"}


def test_reports_made_while_a_user_is_away_come_by_resend(venue, bea):
    bea.order("B1", "buy", 1000, "20.05")
    bea.log_out()
    venue.submit("order W1 sell 400 19.95")
    assert bea.log_on(venue.port)[34] == "5"
    assert [pick(each, 34, 43, 32) for each in bea.missed()] == [("4", "Y", "400")]


def test_they_come_once_even_to_a_user_who_resets_the_sequence(venue, bea):
    bea.order("B1", "buy", 1000, "20.05")
    bea.log_out()
    venue.submit("order W1 sell 400 19.95")
    assert pick(bea.log_on(venue.port, RESET), 34, 141) == ("1", "Y")
    assert [pick(each, 34, 97, 32) for each in bea.drain()] == [("2", "Y", "400")]
    bea.log_out()
    bea.log_on(venue.port, RESET)
    assert bea.drain() == []


def test_a_resend_reaches_back_only_to_the_last_reset(venue, bea):
    bea.order("B1", "buy", 1000, "19.95")
    bea.next_out = 1
    assert pick(bea.ask("A", {98: 0, 108: 30, **RESET}), 35, 34) == ("A", "1")
    bea.order("B2", "buy", 1000, "19.95")
    bea.next_in = 1
    assert [each[11] for each in bea.missed()] == ["B2"]


def test_sequence_numbers_and_chains_of_names_survive_a_restart(location):
    with ThreadedVenue(location) as venue:
        bea = venue.trader("bea")
        bea.order("B1", "buy", 1000, "20.05")
        venue.submit("order W1 sell 400 19.95")
        bea.receive()
        bea.replace("B2", "B1", "buy", 900, "20.05")
    with ThreadedVenue(location) as venue:
        assert Client("bea").log_on(venue.port)[58] == "MsgSeqNum too low, expecting 4 but received 1"
        bea.log_on(venue.port)
        assert bea.missed() == []
        assert bea.order("B2", "buy", 100, "19.95")[103] == "6"
        assert pick(bea.cancel("B3", "B2"), 41, 39, 14, 6) == ("B2", "4", "400", "20.00")
        bea.close()


def test_what_happened_while_the_venue_was_down_is_reported_once(location, tmp_path):
    with ThreadedVenue(location) as venue:
        bea = venue.trader("bea")
        bea.order("B1", "buy", 1000, "20.05")
        bea.order("B2", "buy", 1000, "19.91")
    assert nybx("cancel", "XYZ", "B2", "--member", "BUYR", "--ledger", location).status == 0
    make_ledger(tmp_path, session("11:00 order W1 sell 400 19.95\n 2012-10-02T10:00 clock", prelude=""))
    for expected in ([("B2", "4"), ("B1", "1"), ("B1", "C")], []):
        with ThreadedVenue(location) as venue:
            bea.log_on(venue.port)
            assert [pick(each, 11, 150) for each in bea.missed()] == expected
            bea.close()


def test_an_earlier_days_order_is_forgotten_yet_a_bust_still_finds_it(location):
    with ThreadedVenue(location) as venue:
        bea = venue.trader("bea")
        bea.order("B1", "buy", 1000, "20.05")
        bea.replace("B2", "B1", "buy", 900, "20.05")
        venue.submit("order W1 sell 400 19.95")
        venue.submit("order W2 sell 300 19.95")
        first, second = (int(each[17].split("-")[1]) for each in bea.drain())
    disputes = [
        (2, CorrectTrade(0, "XYZ", first, "size", None, 100), "400"),
        (3, BustTrade(0, "XYZ", second, "error"), "100"),
    ]
    for day, dispute, filled in disputes:
        with ThreadedVenue(location, clock=f"2012-10-0{day}T10:00") as venue:
            bea.log_on(venue.port, RESET)
            bea.drain()
            assert bea.status("B2")[103] == "5"
            assert bea.order("B2", "buy", 100, "19.00")[39] == "0"
            venue.submit(dispute)
            assert pick(bea.receive(), 11, 38, 39, 14) == ("B2", "900", "C", filled)
            bea.close()
    with ThreadedVenue(location) as venue:
        bea.log_on(venue.port)
        assert pick(bea.status("B2"), 38, 39) == ("100", "0")
        bea.close()
    assert nybx("verify", "--ledger", location).status == 0


def test_a_failed_save_acknowledges_nothing_and_counts_nothing(venue, bea, sam, location, monkeypatch):
    sam.order("S1", "sell", 1000, "19.95")
    with monkeypatch.context() as patch:
        patch.setattr(venue.engine.ledger.records, "append", fail)
        assert bea.order("B1", "buy", 1000, "20.05") is None
        assert sam.receive() is None
    assert [row["id"] for row in report("orders", "--ledger", location)] == ["S1"]
    assert sam.log_on(venue.port)[34] == "3"
    assert sam.status("S1")[14] == "0"
    assert bea.log_on(venue.port)[34] == "2"
    assert pick(bea.receive(), 35, 7) == ("2", "2")
    bea.socket.sendall(frame("D", "bea", 2, {43: "Y", **order_fields("B1", "buy", 1000, "20.05")}))
    assert [each[150] for each in bea.drain()] == ["0", "2"]


def fail(tables):
    raise LedgerError("the disk is full")


@pytest.mark.parametrize(
    ("user", "fields"),
    [("bea", {554: "wrong"}), ("bea", {554: None}), ("nobody", {}), ("rex", {}), ("bea", {108: 10**6})],
)
def test_a_logon_that_is_not_a_traders_is_hung_up_on_and_leaves_no_trace(venue, user, fields):
    before = venue.engine.ledger.heads()
    assert Client(user).log_on(venue.port, fields) is None
    assert venue.engine.ledger.heads() == before


def test_the_password_may_be_raw_data_and_is_never_stored(venue, location, caplog):
    client = Client("bea")
    assert client.log_on(venue.port, {554: None, 95: len(PASSWORD), 96: PASSWORD})[35] == "A"
    assert client.ask("A", {98: 0, 108: 30, 554: PASSWORD})[58] == "Already logged on"
    client.log_out()
    assert not any(PASSWORD.encode() in path.read_bytes() for path in location.iterdir())
    assert PASSWORD not in caplog.text


def test_a_user_who_is_disabled_is_logged_out(venue, bea):
    del venue.directory.users["bea"]
    assert pick(bea.receive(), 35, 58) == ("5", "Access has been withdrawn")
