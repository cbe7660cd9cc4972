"""Merging files, enrolling, the summary, and workers."""

import subprocess

from tests.support import NYBX, PRELUDE, nybx, report, session, symbol_rows, write_session

TAQ = """DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYMBOL
20121001,10:00:00.000,P,9.98,5,10.02,5,R,AAA
20121001,11:00:00.000,P,9.90,5,9.94,5,R,AAA
20121001,10:00:00.000,P,20.00,5,20.04,5,R,XYZ
20121001,11:00:00.000,P,20.10,5,20.14,5,R,XYZ
"""
CROSS = "10:00 order B buy 500 21\n10:00 order S sell 500 19"


def files(folder, prelude):
    (folder / "quotes.csv").write_text(TAQ)
    return [folder / "quotes.csv", write_session(folder / "orders.jsonl", session(CROSS, prelude))]


def test_files_merge_by_time_and_ties_go_in_the_order_given(tmp_path):
    quotes, orders = files(tmp_path, PRELUDE)
    for name, given, price in (("a", [quotes, orders], "20.02"), ("b", [orders, quotes], "20.00")):
        assert nybx("run", *given, "--ledger", tmp_path / name).status == 0
        assert [trade["price"] for trade in report("trades", "--ledger", tmp_path / name)] == [price]


def test_with_enrol_a_quote_file_and_an_order_file_are_enough(tmp_path):
    outcome = nybx("run", *files(tmp_path, ""), "--enrol", "--ledger", tmp_path / "ledger")
    assert "AAA, XYZ" in outcome.out and "Enrolled: BUYR, SELR" in outcome.out
    assert [trade["price"] for trade in report("trades", "--ledger", tmp_path / "ledger")] == ["20.02"]


def test_without_enrol_the_summary_counts_rejections_and_says_how(tmp_path):
    outcome = nybx("run", *files(tmp_path, ""), "--ledger", tmp_path / "ledger")
    assert outcome.status == 0
    assert "Rejected 2 orders: unknown_symbol" in outcome.out and "--enrol" in outcome.out


def test_a_mistyped_file_makes_no_ledger(tmp_path):
    outcome = nybx("run", tmp_path / "nothing.csv", "--ledger", tmp_path / "ledger")
    assert (outcome.status, "Nothing was recorded" in outcome.error) == (2, True)
    assert not (tmp_path / "ledger").exists()


def test_a_session_can_come_from_a_pipe(tmp_path):
    text = files(tmp_path, PRELUDE)[1].read_text()
    arguments = [*NYBX, "run", "/dev/stdin", "--workers", "2", "--ledger", tmp_path / "ledger"]
    subprocess.run(arguments, input=text, text=True, check=True, capture_output=True)
    assert len(report("trades", "--ledger", tmp_path / "ledger")) == 1


def test_workers_give_the_same_events_per_symbol_as_one(busy_day, tmp_path):
    outcome = nybx("run", busy_day.path, "--workers", "3", "--ledger", tmp_path)
    assert f"{len(busy_day.path.read_text().splitlines()):,} commands" in outcome.out
    assert symbol_rows(tmp_path) == busy_day.rows
    assert report("verify", "--ledger", tmp_path) == []


def test_a_half_done_file_cannot_be_divided_anew(busy_day, tmp_path):
    assert nybx("run", busy_day.path, "--share", "1/2", "--ledger", tmp_path).status == 0
    assert "begun with --workers 2" in nybx("run", busy_day.path, "--ledger", tmp_path).error
    assert nybx("run", busy_day.path, "--workers", "2", "--ledger", tmp_path).status == 0
    assert symbol_rows(tmp_path) == busy_day.rows
