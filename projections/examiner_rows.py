"""Rows of the audit database that are copied from events, with no replay."""

from collections.abc import Sequence

from nybx.domain.events.base import Event
from nybx.domain.events.disclosures import Disclosed
from nybx.domain.events.orders import OrderAccepted, OrderReplaced
from nybx.domain.market import stream_of
from nybx.domain.prices import price_text
from nybx.domain.times import format_time
from nybx.projections.order_rows import Columns
from nybx.store.ledger import Ledger


def disclosure_rows(events: Sequence[Event]) -> dict[str, list[Columns]]:
    made = [event for event in events if isinstance(event, Disclosed)]
    return {
        "disclosures": [
            (
                each.version,
                format_time(each.at),
                each.user,
                each.ground,
                each.party,
                each.reason,
                len(each.trades),
            )
            for each in made
        ],
        "disclosed_trades": [(each.version, trade) for each in made for trade in each.trades],
    }


def original_terms(ledger: Ledger, symbol: str, events: Sequence[Event]) -> list[Columns]:
    """A row of `orders` has the latest terms, so those that a replaced order came with are kept apart."""
    rows, first = [], events[0].version
    for number in sorted({event.order for event in events if type(event) is OrderReplaced}):
        entry = events[number - first] if number >= first else ledger.event(stream_of(symbol), number)
        if isinstance(entry, OrderAccepted):
            terms = entry.terms
            price = price_text(terms.price), terms.price
            rows.append((symbol, number, terms.side, terms.quantity, *price, terms.tif, terms.mtv))
    return rows
