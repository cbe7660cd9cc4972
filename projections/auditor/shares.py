"""What every fill and route has in common: the shares must add up, and the record must be true."""

from nybx.domain.events.trading import Routed, Traded
from nybx.domain.terms import BUY, DIRECTIONS, SELL
from nybx.projections.auditor.book import Order
from nybx.projections.auditor.findings import LEDGER, spread
from nybx.projections.auditor.market import Market, Nbbo


def available(market: Market, order: Order, quantity: int) -> int:
    """As much of `quantity` as the order can give."""
    if 0 < quantity <= order.open:
        return quantity
    market.report(LEDGER, f"{order} gives {quantity:,} shares, but has {order.open:,} open")
    return max(min(quantity, order.open), 0)


def fill(market: Market, order: Order, sign: int, quantity: int, *, resting: bool) -> None:
    if order.sign != sign:
        market.report(
            LEDGER, f"{order} is on the wrong side of a trade: it is not a {DIRECTIONS[sign]} order"
        )
    if order.terms.expire_at is not None and order.terms.expire_at <= market.event.at:
        market.report("S3", f"{order} trades after its time has come")
    quantity = available(market, order, quantity)
    order.filled += quantity
    market.resize(order, order.open - quantity, max(order.shown - quantity, 0) if resting else order.shown)
    if order.open and not order.shown and order.terms.display:
        market.spent.add(order.number)
        market.refilled = None


def check_cited(market: Market, event: Traded | Routed, rule: str) -> None:
    if event.rule != rule:
        market.report(rule, f"the {event.topic} event cites {event.rule}, but is made under {rule}")


def check_recorded(market: Market, event: Traded, nbbo: Nbbo, mtvs: dict[int, int | None]) -> None:
    """A fill records the NBBO and the MTVs that were in force. `mtvs` is by sign."""
    if (event.bid, event.ask) != nbbo:
        market.report(
            "Q1", f"a fill records the NBBO as {spread((event.bid, event.ask))}, not {spread(nbbo)}"
        )
    for sign, recorded in ((BUY, event.buy_mtv), (SELL, event.sell_mtv)):
        if recorded != mtvs.get(sign):
            detail = (
                f"a fill records the {DIRECTIONS[sign]} MTV as {recorded or 0:,}, not {mtvs.get(sign) or 0:,}"
            )
            market.report("M4", detail)
