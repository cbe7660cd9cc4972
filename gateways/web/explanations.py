"""Why a trade happened, and why an order has not traded. A trader gets the member's copy."""

from http import HTTPStatus
from typing import Any

from nybx.domain.market import trade_id
from nybx.gateways.naming import read_trade
from nybx.gateways.web.errors import RequestError
from nybx.gateways.web.listings import named_member
from nybx.gateways.web.queries import OneOrder, OneTrade
from nybx.gateways.web.readers import Reading
from nybx.projections import reconstruction

# An id may come again on another day, or be rejected as a duplicate. The latest accepted order is meant.
_ORDER = """
    SELECT number FROM orders
    WHERE id = ? AND member = ? AND symbol = ? AND substr(at, 1, 10) = coalesce(?, substr(at, 1, 10))
    ORDER BY substr(at, 1, 10) DESC, status = 'rejected', number DESC LIMIT 1
"""
_TRADE = "SELECT 1 FROM trades WHERE trade = :trade AND (:own IS NULL OR :own IN (buy_member, sell_member))"


def explain_order(reading: Reading, query: OneOrder) -> dict[str, Any]:
    """It is looked for among one member's orders alone, so that no answer can depend on another's."""
    named = query.id, named_member(reading, query.member), query.symbol, query.day and f"{query.day}"
    found = next(reading.audit.select(_ORDER, named).records(), None)
    if found is None:
        raise RequestError(HTTPStatus.NOT_FOUND, f"{named[1]} has no order {query.id} in {query.symbol}")
    order, member = (reading.ledger, query.symbol, found["number"]), reading.user.member
    explanation = reconstruction.explain_order(*order, member=member)
    return _for_user(reading, explanation) | {"history": reconstruction.order_history(*order, member=member)}


def explain_trade(reading: Reading, query: OneTrade) -> dict[str, Any]:
    (symbol, number), member = read_trade(query.trade), reading.user.member
    trade = trade_id(symbol, number)
    if not list(reading.audit.select(_TRADE, {"trade": trade, "own": member}).rows):
        raise RequestError(
            HTTPStatus.NOT_FOUND, f"{f'{member} has' if member else 'there is'} no trade {trade}"
        )
    return _for_user(reading, reconstruction.explain_trade(reading.ledger, symbol, number, member=member))


def _for_user(reading: Reading, facts: dict[str, Any]) -> dict[str, Any]:
    """A trader is not told an order's number, which counts other members' events too."""
    if reading.user.role == "trader":
        for order in (facts, *facts.get("sides", ())):
            order.pop("number", None)
    return facts
