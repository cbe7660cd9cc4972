"""The one place that decides what a member may see of a trade (C1 to C3).

With domain values:

    view = MemberView.load(ledger, member)  # or MemberView(member), for a trade only just made
    view.contra("XYZ-42", account(trade, trade.sell, seller), is_anonymous(buy_book, sell_book))

With a row of the audit database's `trades`, `view.sides(row)` is all that may be shown of it.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Final, NamedTuple, Self

from nybx.domain.events.base import Event
from nybx.domain.events.disclosures import DISCLOSURES_STREAM, Disclosed
from nybx.domain.events.trading import Traded
from nybx.domain.terms import ANON, DMM_ACCOUNT, NYSE_QUOTE_NAME, ROUTING_BROKER_NAME, Party

if TYPE_CHECKING:
    from nybx.store.ledger import Ledger

# The accounts of the two sides that are no member's.
ROUTING_BROKER: Final = Party(ROUTING_BROKER_NAME, ROUTING_BROKER_NAME)
NYSE_QUOTE: Final = Party(NYSE_QUOTE_NAME, NYSE_QUOTE_NAME)

OPPOSITE: Final = {"buy": "sell", "sell": "buy"}

Row = Mapping[str, Any]

# Only what is named here reaches a member, so a column added to `trades` later is hidden until it is chosen.
_SHARED: Final = ("trade", "at", "symbol", "market", "price", "price_e4", "quantity", "status")
_OWN: Final = ("member", "clearing_firm", "capacity", "book")


class Contra(NamedTuple):
    """The other side, as a member is shown it. There is no field for its order, which is never shown."""

    member: str
    clearing_firm: str


HIDDEN: Final = Contra(ANON, ANON)


def is_anonymous(buy_book: str | None, sell_book: str | None) -> bool:
    """C1: either side is an NYBX order, wherever it traded. A side that is no member's order has no book."""
    return "nybx" in (buy_book, sell_book)


def account(trade: Traded, number: int | None, party: Party | None) -> Party:
    """The true account behind `trade.buy` or `trade.sell`, given that order's party if it is a member's."""
    return _account(number, trade.dmm if number == DMM_ACCOUNT else party if (number or 0) > 0 else None)


def row_account(row: Row, side: str) -> Party:
    """The true account on the `buy` or `sell` side of a row of `trades`."""
    member = row[f"{side}_member"]
    party = None if member is None else Party(member, row[f"{side}_clearing_firm"], row[f"{side}_sponsor"])
    return _account(row[f"{side}_number"], party)


def _account(number: int | None, party: Party | None) -> Party:
    return party or (ROUTING_BROKER if number is None else NYSE_QUOTE)


def is_behind(firm: str, party: Party) -> bool:
    """Whether a firm is this party, or one that it clears through."""
    return firm in (party.member, party.sponsor, party.clearing_firm)


class MemberView:
    """One member's sight. Even a member's trade with itself is ANON, as one desk must not learn another's."""

    def __init__(self, member: str, disclosures: Iterable[Event] = ()) -> None:
        self.member = member
        # What a regulator, a court or an arbitrator was told is for them alone, and unmasks nothing here.
        self._failed_firms = [
            (event.party, frozenset(event.trades))
            for event in disclosures
            if isinstance(event, Disclosed) and event.ground == "ceased_to_act"
        ]

    @classmethod
    def load(cls, ledger: "Ledger", member: str) -> Self:
        """With every disclosure recorded so far."""
        return cls(member, ledger.events(DISCLOSURES_STREAM))

    def owns(self, member: str | None) -> bool:
        """Whether an order of that member may be shown: its id, its terms, even that it exists."""
        return member == self.member

    def order_id(self, member: str | None, order_id: str | None) -> str | None:
        """C2: another member's order id is never shown, flagged or not, disclosed or not."""
        return order_id if self.owns(member) else None

    def answers_for(self, party: Party) -> bool:
        """A sponsor settles its participants' trades, so it sees their fills, though not their orders."""
        return self.member in (party.member, party.sponsor)

    def contra(self, trade: str, party: Party, anonymous: bool) -> Contra:
        """C2, C3: what stands for the other side of one of this member's trades."""
        if anonymous and not any(trade in of and is_behind(firm, party) for firm, of in self._failed_firms):
            return HIDDEN
        return Contra(party.member, party.clearing_firm)

    def sides(self, row: Row) -> list[dict[str, Any]]:
        """A row of `trades` as this member's fills: none for a stranger's trade, and two for a self-trade."""
        mine = (side for side in OPPOSITE if row[f"{side}_member"] is not None)
        return [self._side(row, side) for side in mine if self.answers_for(row_account(row, side))]

    def _side(self, row: Row, side: str) -> dict[str, Any]:
        anonymous = is_anonymous(row["buy_book"], row["sell_book"])
        contra = self.contra(row["trade"], row_account(row, OPPOSITE[side]), anonymous)
        return {
            **{name: row[name] for name in _SHARED},
            **{name: row[f"{side}_{name}"] for name in _OWN},
            "side": side,
            "order_side": row[f"{side}_side"],
            "order": self.order_id(row[f"{side}_member"], row[f"{side}_order"]),
            "anonymous": int(anonymous),
            "contra": contra.member,
            "contra_clearing_firm": contra.clearing_firm,
        }
