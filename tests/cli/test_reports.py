"""Filters, formats, and a user's text staying text."""

import csv
import io
import subprocess

import pytest

from nybx.cli.output import show
from nybx.projections.report import Report
from tests.support import NYBX, make_ledger, nybx, report, session

FIXED_COLUMNS = {
    "orders": "id member symbol status reason filled open mtv",
    "trades": "trade at symbol market price quantity buy_order sell_order",
    "routes": "at order destination price quantity filled",
    "tape": "at symbol price quantity print side",
    "nbbo ACME": "at bid ask",
    "book ACME --at 12:00": "book side id price open",
}


@pytest.mark.parametrize("command", FIXED_COLUMNS)
def test_every_report_has_its_fixed_columns_in_every_format(demo_ledger, command):
    arguments = [*command.split(), "--ledger", demo_ledger]
    rows = report(*arguments)
    table, saved = nybx(*arguments).out.splitlines(), nybx(*arguments, "--format", "csv").out
    assert len(table) - 1 == len(list(csv.DictReader(io.StringIO(saved)))) == len(rows) > 0
    assert set(FIXED_COLUMNS[command].split()) <= set(table[0].split()) <= set(rows[0])
    assert not any(isinstance(value, float) for row in rows for value in row.values())


def test_filters_narrow_by_symbol_member_and_time(demo_ledger):
    def ids(*options):
        return [trade["buy_order"] for trade in report("trades", "--ledger", demo_ledger, *options)]

    scenes = "--since", "9:45", "--until", "2012-10-01T09:49:00"
    assert ids(*scenes, "--symbol", "bolt") == ["SMALL-BUY", "ALL-OR-NONE"]
    assert ids(*scenes, "--member", "BRVO") == ["BLOCK-BUY", "ALL-OR-NONE"]
    assert ids("--until", "2012-10-01") == ids() and ids("--since", "2012-10-02") == []
    assert "it has ACME, BOLT, CORN" in nybx("trades", "--symbol", "ACNE", "--ledger", demo_ledger).error
    assert "--since 'soon'" in nybx("trades", "--since", "soon", "--ledger", demo_ledger).error


def test_the_book_is_in_priority_order_at_any_instant_and_in_sql(tmp_path):
    script = """
        10:00 order B1 buy 100 19.00
        10:01 order B2 buy 100 19.50
        10:02 order HIDDEN sell 100 21.00 book=dbk display=0
        10:03 order SHOWN sell 100 21.00 book=dbk
        10:04 order MOC buy 100 book=dbk tif=closing
    """
    ledger = make_ledger(tmp_path, session(script))
    for at, ids in (
        ("09:00", []),
        ("10:01", ["B2", "B1"]),
        ("15:00", ["B2", "B1", "MOC", "SHOWN", "HIDDEN"]),
        ("16:00", []),
    ):
        assert [row["id"] for row in report("book", "XYZ", "--at", at, "--ledger", ledger)] == ids
    assert [row["id"] for row in report("query", "SELECT id FROM book", "--ledger", ledger)] == [
        "B2",
        "B1",
        "SHOWN",
        "HIDDEN",
    ]


@pytest.mark.parametrize(
    "order_id", ["=1+1", "+A1", "-A1", "@SUM(A1)", "[red]x[/red]", "x');DROP TABLE orders;--"]
)
def test_an_order_id_stays_text(tmp_path, order_id):
    ledger = make_ledger(tmp_path, [*session(""), session("10:00 order B buy 100 20")[-1] | {"id": order_id}])
    assert report("orders", "--ledger", ledger)[0]["id"] == order_id
    assert order_id in nybx("orders", "--ledger", ledger).out
    (row,) = csv.DictReader(io.StringIO(nybx("orders", "--ledger", ledger, "--format", "csv").out))
    assert row["id"] == (f"'{order_id}" if order_id[0] in "=+-@" else order_id)


@pytest.mark.parametrize("output_format", ["table", "json", "csv"])
def test_escape_codes_are_shown_not_obeyed(capsys, output_format):
    show(Report(["a\x1b[2J", "money"], [["\x1b]0;title\x07\r\u202e\x9b", "-12.50"]]), output_format)
    shown = capsys.readouterr().out
    assert shown.replace("\n", "").isprintable() and "-12.50" in shown and "'-" not in shown


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM trades",
        "CREATE TEMP TABLE t (x)",
        "ATTACH 'other.db' AS other",
        "VACUUM INTO 'other.db'",
        "PRAGMA user_version = 3",
        "SELECT load_extension('nothing')",
        "SELECT 1; DELETE FROM trades",
        "SELECT zeroblob(2000000000) || 'x'",
        "SELEC",
        "",
    ],
)
def test_a_query_can_only_read(demo_ledger, monkeypatch, sql):
    monkeypatch.chdir(demo_ledger)
    assert nybx("query", sql, "--ledger", demo_ledger).status == 2
    assert report("verify", "--ledger", demo_ledger) == []
    assert not (demo_ledger / "other.db").exists()


@pytest.mark.parametrize(
    "sql",
    ["PRAGMA table_info(tape)", "SELECT * FROM pragma_table_info('tape')", "SELECT * FROM json_each('[1]')"],
)
def test_a_query_may_describe_tables_and_use_table_functions(demo_ledger, sql):
    assert report("query", sql, "--ledger", demo_ledger)


def test_a_closed_pipe_is_no_error(demo_ledger):
    command = [*NYBX, "orders", "--format", "json", "--ledger", demo_ledger]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
