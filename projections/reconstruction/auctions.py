"""An auction: how it would go at an instant, or how it went (A1 to A5). It names everyone."""

from collections.abc import Iterator
from itertools import chain

from nybx.domain.errors import InputError
from nybx.domain.events.day import Allocation, AuctionCalled, AuctionHeld, AuctionKind, ImbalanceStruck
from nybx.domain.market import Market
from nybx.domain.prices import format_price, price_text
from nybx.domain.rules.auction_interest import CLOSING_RANKS, RANKS
from nybx.domain.rules.auction_price import Auction, work_out
from nybx.domain.terms import DIRECTIONS, SIGNS
from nybx.domain.times import format_time
from nybx.projections.narration import moment
from nybx.projections.reconstruction.stream import Stream, member_of
from nybx.projections.reconstruction.views import market_when, recorded_version
from nybx.projections.reconstruction.wording import Facts, sale
from nybx.store.ledger import Ledger


def auction_view(
    ledger: Ledger, symbol: str, at: int | None = None, kind: AuctionKind | None = None
) -> Facts:
    """The auction that comes next; or the day's last, or its last of one kind, if no such is to come."""
    stream = Stream(ledger, symbol)
    market = market_when(stream, at=at)
    now, coming = market.clock if at is None else at, _coming(market)
    if coming and kind in (None, *coming):
        kind = kind or coming[0]
        return _view(stream, market, kind, now, work_out(market, kind), None)
    found: Iterator[AuctionCalled | AuctionHeld] = stream.picked(
        AuctionCalled, AuctionHeld, after=market.state.day.version, until=recorded_version(market)
    )
    due = (event for event in market.pending if event.version > market.state.day.version)
    called = held = None
    for event in chain(found, due):
        if isinstance(event, AuctionCalled) and kind in (None, event.kind):
            called, held = event, None
        elif isinstance(event, AuctionHeld) and kind in (None, event.kind):
            held = event
    if called is None:
        raise InputError(f"{symbol} has no {kind or 'auction'} to show on that day by {format_time(now)}")
    auction = None
    if held:
        auction = Auction(held.price, held.quantity, held.allocations, held.dmm_bought, held.dmm_sold)
    return _view(stream, market, called.kind, called.at, auction, called)


def _coming(market: Market) -> list[AuctionKind]:
    state = market.state
    if state.phase == "pre_open":
        return ["open", "close"]
    if state.phase == "open" and state.halt:
        return ["reopen", "close"]
    return [] if state.phase == "closed" else ["close"]


def _view(
    stream: Stream,
    market: Market,
    kind: AuctionKind,
    at: int,
    auction: Auction | None,
    called: AuctionCalled | None,
) -> Facts:
    allocations = auction.allocations if auction else ()
    # Closing offset orders, the close's last rank, only ever answer an imbalance.
    net = sum(SIGNS[each.side] * each.offered for each in allocations if each.rank < len(CLOSING_RANKS))
    side = DIRECTIONS[1 if net > 0 else -1] if net else None
    sentences = list(_outcome(kind, at, auction, called))
    if auction and allocations:
        imbalance = _imbalance(side, abs(net))
        sentences.append(f"The orders that could trade at {format_price(auction.price)} show {imbalance}.")
    if kind == "close" and market.state.imbalance:
        sentences.append(_cutoff(market.state.imbalance))
    return {
        "symbol": stream.symbol,
        "kind": kind,
        "at": format_time(at),
        "indicative": called is None,
        "price": price_text(auction.price) if auction else None,
        "quantity": auction.quantity if auction else 0,
        "imbalance": abs(net),
        "imbalance_side": side,
        "dmm_bought": auction.dmm_bought if auction else 0,
        "dmm_sold": auction.dmm_sold if auction else 0,
        "orders": [allocation_facts(stream, kind, each) for each in allocations],
        "sentences": sentences,
    }


def _outcome(
    kind: AuctionKind, at: int, auction: Auction | None, called: AuctionCalled | None
) -> Iterator[str]:
    lead = f"At {moment(at)} the {kind}" if called else f"If it were held at {moment(at)}, the {kind}"
    traded, took = ("traded", "took") if called else ("would trade", "would take")
    if auction is None or not auction.quantity:
        on_a_quote = " (A4)" if kind == "close" else ", opening on a quote (A2)"
        yield f"{lead} {traded} nothing{on_a_quote}."
        return
    yield f"{lead} {traded} {sale(auction.quantity, auction.price)}."
    yield price_rule(called)
    shortfall = auction.dmm_bought or auction.dmm_sold
    if shortfall:
        how = (
            f"{'buying' if auction.dmm_bought else 'selling'} {shortfall:,} at {format_price(auction.price)}"
        )
        yield f"The DMM's account {took} the shortfall, {how} (A4)."


def price_rule(called: AuctionCalled | None) -> str:
    if called and called.price:
        return "The DMM named the price (A4)."
    return (
        "That price has the least shortfall, then the most shares paired, then is nearest the last sale (A4)."
    )


def _imbalance(side: str | None, quantity: int) -> str:
    return f"a {side} imbalance of {quantity:,}" if side else "no imbalance"


def _cutoff(struck: ImbalanceStruck) -> str:
    imbalance = _imbalance(struck.side, struck.quantity)
    published = "published" if struck.published else "not published"
    return (
        f"At the cut-off, {moment(struck.at)}, MOC and LOC orders had {imbalance}; it was {published} (A5)."
    )


def allocation_facts(stream: Stream, kind: AuctionKind, allocation: Allocation) -> Facts:
    entry = stream.entry(allocation.order)
    return {
        "side": allocation.side,
        "rank": allocation.rank,
        "interest": RANKS[kind][allocation.rank - 1][1],
        "duty": "must" if allocation.must_trade else "may",
        "number": allocation.order,
        "id": entry.id,
        "member": member_of(entry),
        "offered": allocation.offered,
        "shares": allocation.shares,
    }
