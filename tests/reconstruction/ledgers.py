"""Ledgers for these tests to ask questions of."""

import json

from nybx.domain.broker import BROKERS
from nybx.domain.events.orders import OrderAccepted, OrderRejected
from nybx.domain.events.trading import Traded
from nybx.domain.times import parse_time
from nybx.gateways.files import parse_command
from nybx.projections.reconstruction import explain_order, explain_trade
from nybx.projections.reconstruction.stream import Stream
from nybx.store.ledger import Ledger
from nybx.store.venue import Venue
from tests.support import CASES, DAY

QUOTE = "10:00 quote venue=ARCA bid=20.00 bid_size=500 ask=20.10 ask_size=500"


def at(time):
    return parse_time(f"{DAY}T{time}")


def record(folder, commands, broker="simulated"):
    """An open ledger of these commands, or of their session fields."""
    ledger = Ledger.open(folder, create=True)
    venue = Venue(ledger, BROKERS[broker])
    for command in commands:
        venue.run(parse_command(command) if isinstance(command, dict) else command)
    venue.commit()
    return ledger


def case(name):
    return json.loads((CASES / "nybx" / f"{name}.json").read_text())["commands"]


def trades(ledger, symbol="XYZ"):
    return list(Stream(ledger, symbol).picked(Traded))


def entries(ledger, symbol="XYZ"):
    return list(Stream(ledger, symbol).picked(OrderAccepted, OrderRejected))


def number(ledger, order_id):
    return Stream(ledger, "XYZ").find(order_id)


def about_order(ledger, order_id, **options):
    return explain_order(ledger, "XYZ", number(ledger, order_id), **options)


def about_trade(ledger, index=0, **options):
    return explain_trade(ledger, "XYZ", trades(ledger)[index].version, **options)


def said(explanation):
    return " ".join(explanation["sentences"])
