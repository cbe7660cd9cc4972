"""The words that explanations share."""

from collections.abc import Iterable
from typing import Any, Final

from nybx.domain.market import Nbbo
from nybx.domain.order import Order
from nybx.domain.prices import format_price, price_text
from nybx.domain.terms import BUY, DMM_ACCOUNT, NYSE_BID, NYSE_OFFER, SELL, Terms
from nybx.domain.times import format_time

Facts = dict[str, Any]

QUOTE: Final = {BUY: "bid", SELL: "offer"}
TRADER: Final = {BUY: "buyer", SELL: "seller"}
NO_MEMBERS: Final = {NYSE_BID: "the NYSE bid", NYSE_OFFER: "the NYSE offer", DMM_ACCOUNT: "the DMM"}
MOST_NAMED: Final = 8  # orders that get a sentence each; the facts hold them all

_TIMES_IN_FORCE: Final = {
    "ioc": "immediate or cancel",
    "opening": "on the open",
    "closing": "on the close",
    "closing_offset": "closing offset",
}


def name(order: Order) -> str:
    """With its member, since two members may use one id."""
    return NO_MEMBERS.get(order.number) or f"{order.party.member}'s {order.id}"


def capital(text: str) -> str:
    """Only our own words are changed: a member's name stays as it is spelt."""
    return f"The {text[4:]}" if text.startswith("the ") else text


def listed(items: Iterable[str]) -> str:
    words = list(items)
    if len(words) > MOST_NAMED + 1:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def some(sentences: list[str], others: str) -> list[str]:
    rest = len(sentences) - MOST_NAMED
    return sentences[:MOST_NAMED] + ([f"Other orders {others}: {rest:,}."] if rest > 0 else [])


def sale(quantity: int, price: int) -> str:
    return f"{quantity:,} at {format_price(price)}"


def moment(at: int) -> str:
    """A time with no more decimals than it needs."""
    text = format_time(at).replace("T", " ")
    for _ in range(3):
        text = text.removesuffix("000")
    return text.removesuffix(".")


def quoted(nbbo: Nbbo) -> str:
    bid, ask = map(price_text, nbbo)
    if bid is None and ask is None:
        return "empty"
    return f"{bid or 'no'} bid, {f'{ask} offered' if ask else 'no offer'}"


def nbbo_facts(nbbo: Nbbo) -> Facts:
    return {"bid": price_text(nbbo[0]), "ask": price_text(nbbo[1])}


def asked(terms: Terms) -> str:
    """An order's terms as a trader would say them."""
    price = "at the market" if terms.price is None else f"limit {format_price(terms.price)}"
    offset = f" {terms.peg_offset:+d} cent" if terms.peg_offset else ""
    words = [
        f"{terms.side.replace('_', ' ')} {terms.quantity:,} on {terms.book.upper()}",
        price,
        terms.peg and f"{terms.peg} peg{offset}",
        terms.mtv and f"{'restricted ' * terms.mtv_restricted}MTV {terms.mtv:,}",
        terms.stop_price and f"stop {format_price(terms.stop_price)}",
        _TIMES_IN_FORCE.get(terms.tif),
        terms.expire_at and f"good till {moment(terms.expire_at)}",
        terms.display is not None and (f"showing {terms.display:,}" if terms.display else "hidden"),
        {"none": "do not route", "iso": "intermarket sweep"}.get(terms.routing),
        terms.mts and f"minimum trade size {terms.mts:,}",
        terms.g_order and "G order",
        terms.dmm_interest and "DMM interest",
        terms.floor_interest and "Floor interest",
    ]
    return ", ".join(word for word in words if isinstance(word, str))


def who(order: Order | None) -> Facts:
    """The columns that name a member's order. They are empty for anything else."""
    if order is None or order.number < 0:
        return {"number": None, "id": None, "member": None}
    return {"number": order.number, "id": order.id, "member": order.party.member}
