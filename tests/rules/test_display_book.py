"""Section D, beyond the cases."""

import pytest

from nybx.domain.events.trading import Printed, Routed
from nybx.domain.prices import price_text
from tests.rules.stories import Story


def dbk(script):
    return Story("\n".join(f"{line} book=dbk" if " order " in line else line for line in script.splitlines()))


MINUS_TICK = "10:00 order M1 buy 100 19.98\n10:00 order M2 sell 100 19.98\n"


@pytest.mark.parametrize(
    "terms",
    [
        "20.00 book=dbk mtv=100",
        "20.00 book=dbk peg=midpoint",
        "20.00 peg=midpoint tif=closing",
        "20.00 book=dbk mts=100",
        "20.00 book=dbk routing=iso",
        "20.00 book=dbk tif=ioc mts=600",
        "20.00 book=dbk tif=ioc display=100",
        "book=dbk display=100",
        "20.00 book=dbk stop_price=20.10",
        "20.00 book=dbk tif=gtt expire_at=2012-10-01T12:00:00",
        "20.00 book=dbk g_order=true dmm_interest=true",
        "20.00 display=100",
        "20.00 tif=ioc mts=100",
        "20.00 side=buy_minus",
        "20.00 tif=gtt",
        "20.00 expire_at=2012-10-01T12:00:00",
        "20.00 mtv_restricted=true",
    ],
)
def test_terms_that_make_no_sense_together_are_rejected_not_trimmed(terms):
    assert Story(f"10:00 order B buy 500 {terms}").refusals == [("B", "incompatible_terms")]


def test_only_a_replace_that_just_lowers_the_size_keeps_its_place():
    story = dbk("""
        10:00 order A sell 300 20.05
        10:00 order B sell 300 20.05
        10:00 order C sell 300 20.05
        10:01 replace A quantity=400
        10:01 replace B quantity=200
        10:02 order T buy 600 20.05
    """)
    assert [(sell, shares) for _, sell, shares, _ in story.trades] == [("B", 200), ("C", 300), ("A", 100)]


def test_a_refilled_display_goes_behind_what_was_already_shown():
    story = dbk("""
        10:00 order R sell 500 20.05 display=100
        10:00 order P sell 200 20.05
        10:01 order T1 buy 100 20.05
        10:02 order T2 buy 300 20.05
    """)
    assert [(sell, shares) for _, sell, shares, _ in story.trades] == [("R", 100), ("P", 200), ("R", 100)]


def test_odd_lots_make_a_quote_only_once_they_add_up_at_one_price():
    script = "10:00 order A buy 60 20.00\n10:00 order B buy 60 19.99\n10:00 order H buy 900 20.01 display=0"
    assert dbk(script).market.nbbo() == (None, None)
    assert dbk(f"{script}\n10:01 order C buy 40 19.99").market.nbbo() == (199_900, None)


def test_a_resting_bid_that_an_away_offer_moves_through_is_routed_to_it():
    story = dbk("10:00 order B buy 500 20.05 display=100\n10:01 quote venue=ARCA ask=20.04 ask_size=300")
    assert [(route.destination, route.quantity, route.rule) for route in story.of(Routed)] == [
        ("ARCA", 300, "D6")
    ]
    assert [(order.open, order.shown) for order in story.market.members_orders()] == [(200, 100)]


@pytest.mark.parametrize(
    ("before", "side", "limit", "bound"),
    [
        ("", "sell_plus", "19.00", "20.00"),
        ("", "sell_plus", "20.30", "20.30"),
        ("", "buy_minus", "21.00", "19.99"),
        (MINUS_TICK, "sell_plus", "19.00", "19.99"),
        (MINUS_TICK, "buy_minus", "21.00", "19.98"),
    ],
)
def test_a_resting_tick_restricted_order_is_ranked_at_its_bound(before, side, limit, bound):
    (order,) = dbk(f"{before}10:01 order T {side} 100 {limit}").market.members_orders()
    assert price_text(order.price) == bound


def test_a_sell_plus_order_cannot_walk_down_from_its_own_sale():
    story = dbk("""
        10:00 order B1 buy 100 20.05
        10:00 order B2 buy 100 20.03
        10:01 order T sell_plus 300
    """)
    assert (story.trades, story.open) == ([("B1", "T", 100, "20.05")], {"B2": 100})


def test_a_resting_tick_restricted_order_follows_the_last_sale_and_trades_at_its_bound():
    story = dbk("""
        10:00 order T sell_plus 100 19.00
        10:01 order B buy 100 19.95
        10:02 order H buy 200 19.96
        10:03 order S sell 100 19.96
        10:04 order B2 buy 100 19.97 tif=ioc
    """)
    assert story.trades == [("H", "S", 100, "19.96"), ("B2", "T", 100, "19.97")]
    falling = dbk("""
        10:00 order T buy_minus 100 21.00
        10:01 order S1 sell 100 20.05
        10:01 order S2 sell 100 20.10
        10:02 order B buy 100 20.05
        10:03 order S3 sell 100 20.04
    """)
    assert falling.trades == [("B", "S1", 100, "20.05"), ("T", "S3", 100, "20.04")]


def test_an_nybx_cross_or_an_odd_lot_moves_no_bound():
    story = Story("""
        10:00 order T sell_plus 100 19.00 book=dbk
        10:01 order B buy 500 19.50
        10:01 order S sell 500 19.50
        10:02 order OB buy 50 19.40 book=dbk
        10:02 order OS sell 50 19.40 book=dbk
    """)
    assert [(each.code, each.tick) for each in story.of(Printed)] == [("N.X", None), ("N", None)]
    assert [price_text(order.price) for order in story.market.members_orders()] == ["20.00"]


def test_elected_stops_go_in_order_of_entry_and_may_elect_more():
    story = dbk("""
        10:00 order LATER-PRICE buy 100 stop_price=20.10
        10:00 order FIRST buy 100 stop_price=20.05
        10:00 order SECOND buy 100 stop_price=20.02
        10:01 order S1 sell 100 20.05
        10:01 order S2 sell 100 20.10
        10:01 order S3 sell 500 20.20
        10:02 order B buy 100 20.05
    """)
    assert [buy for buy, *_ in story.trades] == ["B", "FIRST", "LATER-PRICE", "SECOND"]


def test_an_ioc_order_waits_for_the_reopen_unless_it_has_a_minimum_size():
    story = dbk("""
        10:00 order S sell 200 20.00
        10:01 halt
        10:02 order IOC buy 500 20.00 tif=ioc
        10:02 order MTS buy 200 20.00 tif=ioc mts=100
        10:05 resume
    """)
    assert story.refusals == [("MTS", "not_trading")]
    assert (story.trades, story.open) == ([("IOC", "S", 200, "20.00")], {})
