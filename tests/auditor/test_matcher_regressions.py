"""Faults that the auditor found in the matcher."""

from nybx.domain.broker import manual
from nybx.domain.events.orders import StopElected
from nybx.domain.events.trading import Traded
from tests.rules.stories import Story

STOP_REPLACED_WHILE_ROUTED = """
    10:00 quote venue=ARCA ask=20.02 ask_size=300
    10:01 order STOP buy 300 book=dbk stop_price=20.01
    10:02 order S sell 100 20.01 book=dbk
    10:03 order B buy 100 20.01 book=dbk
    10:04 replace STOP quantity=500
"""


def test_a_fill_records_the_nbbo_without_the_incoming_order_itself():
    story = Story("""
        10:00 order BID buy 100 20.00 book=dbk
        10:01 order S sell 100 20.05 book=dbk
        10:02 order B buy 100 20.10 book=dbk
    """)
    assert [(trade.bid, trade.ask) for trade in story.of(Traded)] == [(200_000, 200_500)]


def test_an_open_on_a_quote_keeps_dmm_interest_that_only_the_nyse_quote_locks():
    story = Story("""
        09:00 order DMM buy 600 20.04 book=dbk dmm_interest=true
        09:01 quote venue=NYSE bid=19.98 bid_size=100 ask=20.04 ask_size=200
        09:31 clock
    """)
    assert story.trades == [("DMM", None, 200, "20.04")]
    assert story.open == {"DMM": 400}


def test_shares_that_return_to_a_replaced_stop_wait_with_it():
    story = Story(STOP_REPLACED_WHILE_ROUTED + "10:05 route_report STOP venue=ARCA filled=100", broker=manual)
    assert story.open == {"STOP": 400}


def test_a_cancelled_stop_is_not_elected():
    later_sale = """
        10:05 cancel STOP
        10:06 order S2 sell 100 20.01 book=dbk
        10:07 order B2 buy 100 20.01 book=dbk
    """
    assert len(Story(STOP_REPLACED_WHILE_ROUTED + later_sale, broker=manual).of(StopElected)) == 1
