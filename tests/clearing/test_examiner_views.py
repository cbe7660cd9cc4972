import re

from tests.clearing.days import CROSS
from tests.support import ROOT


def view(day, name, columns):
    return day.cells(columns, "query", f"SELECT * FROM {name}")


def test_volume_counts_what_stands_after_busts_and_corrections(trading):
    day = trading("10:00 order B buy 30000 20.05\n10:01 order S sell 20000 20\n10:02 order T sell 10000 20")
    day.run("correct", day.trades[0], "--quantity", "12000", "--price", "20.01", "--reason", "why")
    day.run("bust", day.trades[1], "--reason", "why")
    assert view(day, "standing_trades", "trade quantity price") == [(day.trades[0], 12000, "20.01")]
    assert view(day, "daily_volume", "market trades shares blocks high_e4") == [("NYBX", 1, 12000, 1, 200100)]


def test_an_order_keeps_every_set_of_terms_that_it_had_however_audit_db_was_built(trading):
    day = trading("10:00 order B buy 500 19.91\n10:01 replace B price=19.92 mtv=200")
    day.run("order", "XYZ", "buy", "100", "--price", "19.50", "--member", "BUYR", "--id", "C")
    day.ledger.with_name("later.jsonl").write_text(
        '{"at": "2012-10-01T11:00", "type": "replace", "symbol": "XYZ", "member": "BUYR", "id": "C", '
        '"quantity": 300}\n'
    )
    day.run("run", day.ledger.with_name("later.jsonl"))
    assert view(day, "order_versions ORDER BY order_number, number", "quantity price mtv_entered") == [
        (500, "19.91", None),
        (500, "19.92", 200),
        (100, "19.50", None),
        (300, "19.50", None),
    ]
    day.run("verify")


def test_a_midpoint_cross_improves_on_the_nbbo_for_both_sides(trading):
    day = trading(CROSS)
    assert view(day, "execution_quality", "member improvement_e4") == [("BUYR", 1000), ("SELR", 1000)]


def test_a_members_activity_counts_rejections_but_not_their_shares(trading):
    day = trading(f"{CROSS}\n10:02 order R buy 50 20\n10:03 order C buy 200 19.91\n10:04 cancel C")
    columns = "orders rejected cancelled shares_entered shares_filled"
    assert view(day, "member_activity WHERE member = 'BUYR'", columns) == [(3, 1, 1, 5200, 5000)]


def test_the_manual_describes_every_column_of_every_table_and_view(trading):
    day = trading(CROSS)
    sections = re.split(r"^### `(\w+)`\n", (ROOT / "docs/audit-database.md").read_text(), flags=re.M)
    described = dict(zip(sections[1::2], sections[2::2], strict=True))
    names = [name for (name,) in view(day, "sqlite_master WHERE type IN ('table', 'view')", "name")]
    assert sorted(described) == sorted(names)
    missing = [
        (name, column)
        for name in names
        for (column,) in day.cells("name", "query", f"PRAGMA table_info({name})")
        if f"`{column}`" not in described[name]
    ]
    assert missing == []
