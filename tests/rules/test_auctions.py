"""Section A, beyond the cases."""

import pytest

from nybx.domain.events.day import Closed, ImbalanceStruck
from nybx.domain.events.trading import Traded
from nybx.domain.terms import Party
from nybx.domain.times import format_time
from tests.rules.stories import Story

CLOSING = "book=dbk tif=closing"


@pytest.mark.parametrize(("bought", "published"), [(59_999, False), (60_000, True)])
def test_an_imbalance_of_50000_shares_is_published_15_minutes_before_the_close(bought, published):
    story = Story(f"""
        15:00 order MOC buy {bought} {CLOSING}
        15:00 order LOC sell 10000 19.99 {CLOSING}
        15:00 order FAR sell 70000 20.50 {CLOSING}
        15:00 order CO sell 70000 19.00 book=dbk tif=closing_offset
        15:50 order WITH buy 100 {CLOSING}
        15:50 order AGAINST sell 100 {CLOSING}
        15:50 order OFFSET buy 100 20.00 book=dbk tif=closing_offset
    """)
    (struck,) = story.of(ImbalanceStruck)
    assert (format_time(struck.at)[11:19], struck.side) == ("15:45:00", "buy")
    assert (struck.quantity, struck.published) == (bought - 10_000, published)
    assert [name for name, _ in story.refusals] == (["WITH"] if published else ["WITH", "AGAINST"])


@pytest.mark.parametrize("tif", ["closing", "closing_offset"])
@pytest.mark.parametrize("request_", ["cancel C", "replace C quantity=100"])
@pytest.mark.parametrize(
    ("day", "hour"), [("2012-10-01", 15), ("2012-11-23", 12)], ids=["full day", "early close"]
)
@pytest.mark.parametrize(
    ("minute", "error", "allowed"),
    [("44:59", False, True), ("45:00", False, False), ("57:59", True, True), ("58:00", True, False)],
)
def test_after_the_cutoff_a_closing_order_is_withdrawn_only_for_an_error(
    tif, request_, day, hour, minute, error, allowed
):
    story = Story(f"""
        {day}T10:00 order C buy 500 20.00 book=dbk tif={tif}
        {day}T{hour}:{minute} {request_} error={error}
    """)
    assert story.refusals == ([] if allowed else [("C", "closing_cutoff")])


def test_a_replace_is_no_way_round_the_cutoff():
    story = Story(f"""
        15:00 order LIMIT buy 500 19.00 book=dbk
        15:00 order MOC buy 500 {CLOSING}
        15:50 replace LIMIT tif=closing
        15:50 replace MOC quantity=900 error=true
        15:50 replace MOC tif=day
    """)
    assert [reason for _, reason in story.refusals] == ["closing_cutoff"] * 3


def test_the_official_close_is_the_next_days_previous_close():
    story = Story(f"""
        15:00 order MOC buy 500 {CLOSING}
        15:00 order LOC sell 500 20.40 {CLOSING}
        2012-10-02T09:00 order MOO buy 300 book=dbk tif=opening
        2012-10-02T09:30 clock
    """)
    assert story.of(Closed)[0].official_close == 204_000
    assert story.trades == [("MOC", "LOC", 500, "20.40"), ("MOO", "DMM", 300, "20.40")]


@pytest.mark.parametrize(
    ("enrolment", "party"),
    [
        ("03:00 clock", Party("DMM", "DMM")),
        ("03:00 member member=MAKR dmm=true clearing_firm=CLRG", Party("MAKR", "CLRG")),
        ("03:00 list previous_close=20 dmm=SELR", Party("SELR", "SELR")),
    ],
)
def test_the_dmms_account_is_a_party_that_clears(enrolment, party):
    story = Story(f"{enrolment}\n09:00 order MOO buy 300 book=dbk tif=opening\n09:30 clock")
    assert [trade.dmm for trade in story.of(Traded)] == [party]


def test_the_dmm_fills_an_odd_lot_market_order_after_an_open_on_a_quote():
    assert Story("09:00 order M buy 40 book=dbk\n09:30 clock").trades == [("M", "DMM", 40, "20.00")]


def test_an_on_the_open_order_is_rejected_while_the_symbol_trades():
    assert Story("10:00 order MOO buy 100 book=dbk tif=opening").refusals == [("MOO", "not_in_auction")]


def test_a_halted_symbol_has_no_closing_auction():
    story = Story(
        f"15:00 order B buy 500 {CLOSING}\n15:00 order S sell 500 {CLOSING}\n15:30 halt\n16:00 clock"
    )
    assert (story.trades, story.open) == ([], {})


def test_nybx_orders_take_no_part_in_an_auction():
    story = Story(f"15:00 order DARK sell 500 19.00\n15:00 order MOC buy 500 {CLOSING}\n16:00 clock")
    assert story.trades == [("MOC", "DMM", 500, "20.00")]


@pytest.mark.parametrize(
    "interest",
    [
        "09:00 quote venue=NYSE bid=20.05 bid_size=500 ask=20.15 ask_size=500",
        "09:00 order M buy 50 book=dbk",
        "09:00 order L buy 100 19.90 book=dbk\n09:00 order STOP buy 400 stop_price=19.90 book=dbk",
    ],
)
def test_after_an_open_an_order_is_routed_before_anyone_takes_it_through_an_away_quote(interest):
    story = Story(f"""
        09:00 quote venue=ARCA bid=20.10 bid_size=500 ask=20.15 ask_size=500
        09:00 order S sell 500 19.90 book=dbk
        {interest}
        09:30 clock
    """)
    after = [trade for trade in story.of(Traded) if trade.rule != "A1" and story.ids.get(trade.sell) == "S"]
    assert [(trade.market, trade.price) for trade in after] == [("ARCA", 201_000)]


@pytest.mark.parametrize("day", ["", "09:30 open"])
def test_a_manual_symbol_that_is_not_trading_at_the_close_has_no_closing_auction(day):
    halt = "15:30 halt\n16:05 resume" if day else ""
    script = f"03:00 list previous_close=20 auctions=manual\n{day}\n15:00 order B buy 500 {CLOSING}\n{halt}"
    story = Story(f"{script}\n16:06 close")
    assert (story.trades, story.open, story.refusals) == ([], {}, [])


def test_the_first_enrolled_dmm_keeps_the_account_when_it_is_enrolled_anew():
    story = Story("""
        03:00 member member=ZED dmm=true
        03:00 member member=ABE dmm=true
        04:00 member member=ZED dmm=true clearing_firm=CLRG
        09:00 order MOO buy 300 book=dbk tif=opening
        09:30 clock
    """)
    assert [trade.dmm for trade in story.of(Traded)] == [Party("ZED", "CLRG")]
