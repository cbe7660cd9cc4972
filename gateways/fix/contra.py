"""ContraBroker. What a member may be told is decided in `projections/clearing/anonymity.py`."""

from nybx.domain.events.fix import FixOrder
from nybx.domain.events.orders import OrderAccepted
from nybx.domain.events.trading import Traded
from nybx.gateways.live.engine import Engine
from nybx.projections.clearing.anonymity import MemberView, account, is_anonymous


def contra_broker(engine: Engine, symbol: str, trade: Traded, order: FixOrder, disputed: bool) -> str:
    """Only a report on a bust or a correction comes late enough for a disclosure to bear on it (C3)."""
    number = trade.sell if order.number == trade.buy else trade.buy
    accepted = engine.venue.event(symbol, number) if number and number > 0 else None
    party, book = (
        (accepted.party, accepted.terms.book) if isinstance(accepted, OrderAccepted) else (None, None)
    )
    view = MemberView.load(engine.ledger, order.member) if disputed else MemberView(order.member)
    anonymous = is_anonymous(order.terms.book, book)
    return view.contra(f"{symbol}-{trade.version}", account(trade, number, party), anonymous).member
