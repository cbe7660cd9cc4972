"""Section S: the day, the calendar, listings and membership."""

import pytest

from nybx.domain.broker import manual
from nybx.domain.errors import InputError
from nybx.domain.events.day import Closed, Opened
from nybx.domain.events.orders import OrderAccepted, OrderExpired
from nybx.domain.terms import Party
from nybx.domain.times import format_time, parse_time
from tests.rules.stories import Story
from tests.support import PRELUDE

MANUAL = PRELUDE.replace("20.00", "20.00 auctions=manual")


@pytest.mark.parametrize(
    ("at", "accepted"),
    [
        ("2012-10-01T03:29:59.999999999", False),
        ("2012-10-01T03:30:00", True),
        ("2012-10-01T15:59:59.999999999", True),
        ("2012-10-01T16:00:00", False),
        ("2012-10-06T10:00:00", False),  # a Saturday
        ("2012-10-08T10:00:00", True),  # Columbus Day
        ("2012-10-29T10:00:00", False),  # Hurricane Sandy
        ("2012-11-22T10:00:00", False),  # Thanksgiving
        ("2012-11-23T12:59:59", True),
        ("2012-11-23T13:00:00", False),  # an early close
        ("2013-03-11T13:29:00Z", True),
        ("2013-03-11T20:00:00Z", False),  # 16:00 on the first Monday of summer time
    ],
)
def test_orders_are_taken_from_0330_to_the_close_of_a_trading_day(at, accepted):
    assert Story(f"{at} order B buy 100 20.00").refusals == ([] if accepted else [("B", "market_closed")])


def test_what_is_due_happens_first_and_is_stamped_with_the_time_it_was_due():
    story = Story("""
        09:00 order GTT buy 100 20.00 tif=gtt expire_at=2012-10-01T10:05:00
        09:01 order DAY buy 100 20.00
        2012-10-03T10:00 clock
    """)
    times = [(event.topic, format_time(event.at)[5:16]) for event in story.of(Opened, OrderExpired, Closed)]
    assert times == [
        ("opened", "10-01T09:30"),
        ("order_expired", "10-01T10:05"),
        ("order_expired", "10-01T16:00"),
        ("closed", "10-01T16:00"),
        ("opened", "10-03T09:30"),
    ]


def test_quotes_do_not_outlive_their_day_but_the_last_sale_does():
    story = Story("""
        10:00 quote venue=ARCA bid=20.00 bid_size=100 ask=20.50 ask_size=100
        10:01 order D sell 100 20.30 book=dbk
        10:02 order T buy 100 20.30 book=dbk
        2012-10-02T10:00 order B buy 100 21.00
        2012-10-02T10:01 order S sell 100 19.00
    """)
    assert story.market.nbbo() == (None, None)
    assert story.trades[-1] == ("B", "S", 100, "20.30")


def test_an_order_id_is_used_once_a_day_by_each_member():
    story = Story("""
        10:00 order A buy 100 19.00
        10:01 cancel A
        10:02 order A buy 100 19.00
        10:03 order A buy 100 19.00 member=SELR
        2012-10-02T10:00 order A buy 100 19.00
    """)
    assert story.refusals == [("A", "duplicate_id")]


def test_who_may_enter_what():
    story = Story("""
        03:00 member member=LIT nybx_access=false
        03:00 member member=MAKER dmm=true
        03:00 member member=ORPHAN sponsor=NOBODY
        10:00 order stranger buy 100 19.00 member=NOBODY
        10:00 order orphan buy 100 19.00 member=ORPHAN
        10:00 order dark buy 100 19.00 member=LIT
        10:00 order lit buy 100 19.00 member=LIT book=dbk
        10:00 order dmm-floor buy 100 19.00 member=MAKER from_floor=true
        10:00 order dmm-upstairs buy 100 19.00 member=MAKER
        10:00 order principal-floor buy 100 19.00 from_floor=true capacity=principal
        10:00 order agency-floor buy 100 19.00 from_floor=true
        10:00 order past buy 100 19.00 tif=gtt expire_at=2012-10-01T10:00:00
    """)
    assert story.refusals == [
        ("stranger", "unknown_member"),
        ("orphan", "unknown_member"),
        ("dark", "not_authorized"),
        ("dmm-floor", "floor_restriction"),
        ("principal-floor", "floor_restriction"),
        ("past", "already_expired"),
    ]


def test_a_sponsored_participant_clears_through_its_sponsors_firm():
    story = Story("""
        03:00 member member=FUND sponsor=BANK
        03:00 member member=BANK clearing_firm=CLRG
        10:00 order B buy 100 19.00 member=FUND
    """)
    assert story.of(OrderAccepted)[0].party == Party("FUND", "CLRG", "BANK")


def test_delisting_cancels_every_order_and_refuses_more():
    story = Story("""
        10:00 order B buy 100 19.00
        10:00 order D sell 100 21.00 book=dbk
        10:01 delist
        10:02 order LATE buy 100 19.00
    """)
    assert (story.open, story.refusals) == ({}, [("LATE", "unknown_symbol")])


@pytest.mark.parametrize(("kind", "trades"), [("pause", 1), ("halt", 0), ("suspension", 0)])
def test_only_a_pause_ends_with_its_day(kind, trades):
    story = Story(f"""
        15:00 halt kind={kind}
        2012-10-02T10:00 order B buy 100 20.00
        2012-10-02T10:00 order S sell 100 20.00
    """)
    assert len(story.trades) == trades


def test_a_manual_symbol_waits_for_open_and_close_but_nybx_stops_on_time():
    script = """
        09:00 open
        10:00 order B buy 300 20.00
        10:00 order S sell 100 20.00
        10:00 order D buy 100 19.00 book=dbk
    """
    assert Story(script, MANUAL).trades == []
    story = Story(f"{script}\n10:05 open\n16:03 clock", MANUAL)
    assert (story.trades, story.open) == ([("B", "S", 100, "20.00")], {"D": 100})
    assert story.refusals == [("open", "not_in_auction")]
    assert Story(f"{script}\n10:05 open\n2012-10-02T04:00 clock", MANUAL).open == {}


def test_shares_that_come_back_after_the_close_expire_even_on_a_later_day():
    story = Story(
        """
        15:59 quote venue=ARCA ask=20.04 ask_size=500
        15:59 order B buy 500 20.04 book=dbk
        2012-10-02T09:00 order B buy 100 19.00
        2012-10-02T09:01 route_report B venue=ARCA filled=200
        """,
        broker=manual,
    )
    assert story.last_command() == [
        "the broker reports 200 filled for B (R2)",
        "B bought 200 at 20.04 on ARCA from the away venue (R2)",
        "300 of B expired (S3)",
    ]
    assert story.open == {"B": 100}


def test_a_route_report_that_does_not_fit_its_route_is_refused():
    story = Story(
        """
        10:00 quote venue=ARCA ask=20.04 ask_size=500
        10:01 order B buy 500 20.04 book=dbk
        10:02 route_report B venue=BZX filled=100
        10:02 route_report B venue=ARCA filled=501
        10:02 route_report B venue=ARCA filled=500 price=20.05
        10:02 route_report B venue=ARCA filled=500 price=20.03
        """,
        broker=manual,
    )
    assert [reason for _, reason in story.refusals] == ["unknown_route", "overfill", "beyond_route_price"]
    assert story.trades == [("B", None, 500, "20.03")]


def test_a_command_may_not_go_back_in_its_symbols_time():
    with pytest.raises(InputError, match="goes back in time"):
        Story("10:00 clock\n09:59 clock")


def test_times_keep_their_nanoseconds_and_offsets():
    assert format_time(parse_time("2018-01-02T14:30:00.000000001Z")) == "2018-01-02T09:30:00.000000001"


def test_a_pause_does_not_turn_a_suspension_into_something_that_ends_overnight():
    story = Story("10:00 halt kind=suspension\n11:00 halt kind=pause\n2012-10-02T10:00 clock")
    assert story.market.state.halt == "suspension"


def test_a_route_report_answers_todays_order_before_yesterdays_of_the_same_id():
    story = Story(
        """
        15:00 quote venue=ARCA ask=20.04 ask_size=500
        15:01 order B buy 500 20.04 book=dbk
        2012-10-02T10:00 quote venue=ARCA bid=19.00 bid_size=300
        2012-10-02T10:01 order B sell 300 19.00 book=dbk member=BUYR
        2012-10-02T10:02 route_report B venue=ARCA filled=300
        """,
        broker=manual,
    )
    assert story.trades == [(None, "B", 300, "19.00")]
