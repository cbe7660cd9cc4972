import pytest

from tests.clearing.days import CROSS

NEXT_DAY = "2012-10-02"


def test_a_bust_follows_the_original_on_the_tape_and_in_clearing(trading):
    day = trading(CROSS)
    day.run("bust", day.trades[0], "--reason", "clearly erroneous", "--by", "desk")
    assert day.cells("kind quantity price print", "tape") == [
        ("trade", 5000, "20.00", "N.X"),
        ("bust", 5000, "20.00", "N.X"),
    ]
    assert day.clearing("record quantity shares_moved money_moved reason") == [
        ("trade", 5000, 5000, "100000.00", None),
        ("bust", 5000, -5000, "-100000.00", "clearly erroneous"),
    ]
    assert day.clearing("position money", "--net") == [(0, "0.00"), (0, "0.00")]
    assert day.cells("user", "query", "SELECT user FROM trade_changes") == [("desk",)]
    assert day.report("book", "XYZ") == []
    day.run("verify")


def test_each_change_moves_only_the_difference(trading):
    day = trading(CROSS)
    [trade] = day.trades
    day.run("correct", trade, "--price", "20.01", "--reason", "stale quote")
    day.run("correct", trade.lower(), "--quantity", "4,000", "--reason", "keyed wrongly")
    assert day.clearing("member position money", "--net", "--member", "BUYR") == [("BUYR", 4000, "-80040.00")]
    day.run("bust", trade, "--reason", "on appeal")
    assert day.clearing("record quantity price position money contra", "--member", "BUYR") == [
        ("trade", 5000, "20.00", 5000, "-100000.00", "ANON"),
        ("correction", 5000, "20.01", 0, "-50.00", "ANON"),
        ("correction", 4000, "20.01", -1000, "20010.00", "ANON"),
        ("bust", 4000, "20.01", -4000, "80040.00", "ANON"),
    ]
    assert day.cells("kind quantity price", "tape") == day.clearing("record quantity price")


def test_a_change_on_a_later_day_is_in_both_days_records_and_only_in_the_trade_dates_net(trading):
    day = trading(CROSS)
    day.run("correct", day.trades[0], "--price", "19.99", "--reason", "ruling", "--at", f"{NEXT_DAY}T11:00")
    change = "correction", "2012-10-01", "2012-10-04"
    assert day.clearing("record trade_date settles") == [("trade", *change[1:]), change]
    assert day.clearing("record trade_date settles", day=NEXT_DAY) == [change]
    assert day.clearing("money", "--net") == [("-99950.00",), ("99950.00",)]
    assert day.clearing("money", "--net", day=NEXT_DAY) == []


def test_a_ruling_is_recorded_in_the_login_name_unless_another_is_given(trading, monkeypatch):
    monkeypatch.setenv("LOGNAME", "operations")
    day = trading(CROSS)
    day.run("bust", day.trades[0], "--reason", "two\nlines")
    assert day.cells("user reason", "query", "SELECT * FROM trade_changes") == [("operations", "two lines")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--reason", "why"], "needs --price, --quantity or both"),
        (["--price", "20.00", "--reason", "why"], "changes neither"),
        (["--price", "0", "--reason", "why"], "price"),
        (["--price", "20.00001", "--reason", "why"], "finer than"),
        (["--quantity", "0", "--reason", "why"], "quantity"),
        (["--quantity", "5001", "--reason", "why"], "cannot add"),
        (["--price", "21", "--reason", " "], "--reason is empty"),
        (["--price", "21", "--reason", "x" * 1001], "the limit is 1,000"),
        (["--price", "21", "--reason", "\x1b[2J"], "control character"),
        (["--price", "21", "--reason", "why", "--by", "x" * 65], "--by"),
        (["--price", "21", "--reason", "why", "--at", "09:00"], "goes back in time"),
    ],
)
def test_a_bad_correction_is_refused_and_records_nothing(trading, options, message):
    day = trading(CROSS)
    assert message in day.refusal("correct", day.trades[0], *options)


def test_only_a_standing_trade_can_be_busted(trading):
    day = trading(CROSS)
    day.run("bust", day.trades[0], "--reason", "why")
    assert "already busted" in day.refusal("bust", day.trades[0], "--reason", "why")
    for trade in ("XYZ-1", "XYZ-0", "XYZ-999"):
        assert f"no trade {trade}" in day.refusal("bust", trade, "--reason", "why")
    assert "no symbol NONE" in day.refusal("bust", "NONE-5", "--reason", "why")
    for text in ("XYZ", "12", "XYZ-", "XYZ-" + "9" * 30):
        assert "is not a trade's id" in day.refusal("bust", text, "--reason", "why")
