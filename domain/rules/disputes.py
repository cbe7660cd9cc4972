"""C4: busts and corrections."""

from collections.abc import Sequence

from nybx.domain.commands import BustTrade, CorrectTrade
from nybx.domain.errors import InputError
from nybx.domain.events.base import Event
from nybx.domain.events.trading import TradeBusted, TradeCorrected, Traded
from nybx.domain.market import Market


def c4_check(command: BustTrade | CorrectTrade, history: Sequence[Event]) -> tuple[int, int]:
    """The trade's price and quantity after the command, given its own event and its changes so far."""
    name = f"{command.symbol}-{command.trade}"
    if not history or not isinstance(history[0], Traded):
        raise InputError(f"there is no trade {name}")
    if not command.reason.strip():
        raise InputError("a bust or a correction needs a reason")
    current = history[-1]
    if not isinstance(current, Traded | TradeCorrected):
        raise InputError(f"trade {name} is already busted")
    if isinstance(command, BustTrade):
        return current.price, 0
    corrected = command.price or current.price, command.quantity or current.quantity
    if corrected == (current.price, current.quantity):
        raise InputError(f"the correction changes neither the price nor the quantity of trade {name}")
    if corrected[1] > history[0].quantity:
        raise InputError(
            f"trade {name} was for {history[0].quantity:,} shares; a correction cannot add to them"
        )
    return corrected


def c4_adjust(market: Market, command: BustTrade | CorrectTrade, price: int, quantity: int) -> None:
    if isinstance(command, BustTrade):
        market.record(TradeBusted, command.trade, command.reason, command.user)
    else:
        market.record(TradeCorrected, command.trade, price, quantity, command.reason, command.user)
