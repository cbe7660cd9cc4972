"""A symbol's events: plans, routes, fills, prints and disputes."""

from typing import Literal

from nybx.domain.events.base import Event
from nybx.domain.terms import Direction, Party

Tick = Literal["plus", "minus"]  # a zero-plus tick is "plus", a zero-minus tick "minus"


class PlanChosen(Event, frozen=True):
    """An NYBX order's plan runs. Its routes, fills and prints follow, rung by rung."""

    topic = "plan_chosen"
    order: int
    rule: str  # "M5" for the only plan; else the step that chose it: "M5.1", "M5.2" or "M5.3"
    quantity: int  # shares placed
    counted: int = 0  # if those fall short of the MTV: the away shares counted but not routed to (M4)


class Routed(Event, frozen=True):
    """R1. A route is numbered by this event's version.

    To an away venue, the shares leave the order (reserve first) and that venue's quote. To DBK, the event
    moves nothing: the fills follow at once.
    """

    topic = "routed"
    order: int
    destination: str
    price: int
    quantity: int
    rule: str  # "M3" or "R1" in a plan; "D2" or "D6" for a DBK order


class RouteReported(Event, frozen=True):
    """R2. Unfilled shares are open again. If any filled, their `Traded` comes next."""

    topic = "route_reported"
    route: int
    order: int
    filled: int
    simulated: bool = False


class Traded(Event, frozen=True):
    """One fill. A trade is numbered by this event's version.

    `buy` and `sell` are order numbers, NYSE_BID, NYSE_OFFER or DMM_ACCOUNT, or none for an away venue.
    A resting order gives up its displayed shares first; an incoming one, or one in an auction, its reserve.
    """

    topic = "traded"
    market: str  # NYBX, DBK or an away venue
    price: int
    quantity: int
    buy: int | None
    sell: int | None
    rule: str  # "M4" in a plan, "D2", "D6", "Q2", "R2", "A1" or "A3" in an auction, "A2" for a DMM's odd lot
    incoming: int | None = None  # the order that took, or whose plan ran; none in an auction
    bid: int | None = None  # the NBBO last recorded as the plan, incoming order, auction or report began
    ask: int | None = None
    buy_mtv: int | None = None  # in force at that same moment
    sell_mtv: int | None = None
    dmm: Party | None = None  # whose account DMM_ACCOUNT is


class Printed(Event, frozen=True):
    """One print on the tape (T1): an NYBX cross, an auction, or all that an order took at one DBK price."""

    topic = "printed"
    code: Literal["N", "N.X"]
    price: int
    quantity: int
    trades: tuple[int, ...]
    side: Direction | None = None  # on N.X, the side that was entered first
    tick: Tick | None = None  # present when the print is the new last sale (T2)


class TradeBusted(Event, frozen=True):
    """C4. It changes no order and no last sale."""

    topic = "trade_busted"
    trade: int
    reason: str
    user: str | None = None


class TradeCorrected(Event, frozen=True):
    """C4. The trade's price and quantity from now on. It changes no order and no last sale."""

    topic = "trade_corrected"
    trade: int
    price: int
    quantity: int
    reason: str
    user: str | None = None
