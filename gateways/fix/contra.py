"""ContraBroker. What a member may be told is decided in `projections/clearing/anonymity.py`."""

from nybx.domain.events.fix import FixOrder
from nybx.domain.events.orders import OrderAccepted
from nybx.domain.events.trading import Traded
from nybx.domain.market import trade_id
from nybx.gateways.fix.blotter import Blotter
from nybx.gateways.live.engine import Engine
from nybx.projections.clearing.anonymity import MemberView, account, is_anonymous


def contra_broker(engine: Engine, blotter: Blotter, trade: Traded, order: FixOrder, disputed: bool) -> str:
    """Only a report on a bust or a correction comes late enough for a disclosure to bear on it (C3)."""
    number = trade.sell if order.number == trade.buy else trade.buy
    other = blotter.orders.get(number or 0) or engine.venue.event(blotter.symbol, number or 0)
    party, book = (
        (other.party, other.terms.book) if isinstance(other, FixOrder | OrderAccepted) else (None, None)
    )
    member = order.party.member
    view = MemberView.load(engine.ledger, member) if disputed else MemberView(member)
    anonymous = is_anonymous(order.terms.book, book)
    return view.contra(
        trade_id(blotter.symbol, trade.version), account(trade, number, party), anonymous
    ).member
