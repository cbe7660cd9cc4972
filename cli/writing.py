"""The one way that an admin command reaches the ledger."""

import time
from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING

from nybx.cli.output import say

if TYPE_CHECKING:
    from nybx.domain.commands import Command
    from nybx.domain.events.base import Event
    from nybx.store.venue import Venue


def submit(
    location: str, command: "Command", at: str | None, broker: str = "simulated"
) -> list[tuple[str, "Event"]]:
    """Run a command at `at`, or at the ledger's own time, and return its events once they are on disk.

    While the ledger is served, the live venue runs it instead, at the venue's time and with its broker.
    """
    from msgspec.structs import replace

    from nybx.domain.broker import BROKERS
    from nybx.domain.commands import EnrolMember, EnterOrder, ListSymbol
    from nybx.domain.errors import InputError
    from nybx.gateways.live.control import find_venue, hand_over
    from nybx.gateways.naming import read_time
    from nybx.store.ledger import Ledger
    from nybx.store.lock import WriterLock
    from nybx.store.venue import Venue

    # Only these can be the first thing in a ledger, so any other makes nothing of a mistyped --ledger.
    create = isinstance(command, EnrolMember | ListSymbol)
    with Ledger.open(location, create) as ledger, ExitStack() as locked:
        if command.symbol and not isinstance(command, ListSymbol | EnterOrder):
            ledger.check_symbol(command.symbol)  # a slip of the operator's, where an order's is a rejection
        if live := find_venue(ledger.folder):
            if at is not None:
                raise InputError(
                    "the ledger is being served, and the live venue keeps the time: leave out --at"
                )
            return hand_over(live, ledger, command)
        locked.enter_context(WriterLock(location))
        venue = Venue(ledger, BROKERS[broker])
        when = _default_time(venue, command) if at is None else read_time("--at", at, ledger)
        events = venue.submit(replace(command, at=when))
        venue.commit()
    return events


def _default_time(venue: "Venue", command: "Command") -> int:
    """The wall clock would end a past day that is being replayed, so it is used only on a blank ledger."""
    from nybx.domain.commands import EnrolMember, ListSymbol
    from nybx.domain.times import BEGINNING, NEVER

    latest = venue.ledger.latest_time()
    if isinstance(command, EnrolMember):
        standing = venue.members.standing(command.member, NEVER)
        return max(latest, standing.at) if standing else BEGINNING
    clock = venue.market(command.symbol).clock if command.symbol else latest
    if isinstance(command, ListSymbol):
        return latest if venue.members.latest_halt > clock else clock
    return clock or latest or time.time_ns()


def submit_fields(
    location: str, fields: Mapping[str, object], at: str | None, broker: str = "simulated"
) -> None:
    """Check a command as a session file's would be, run it, and say what came of it."""
    from nybx.gateways.files import parse_command

    given = {name: value for name, value in fields.items() if value is not None and value is not False}
    tell(location, submit(location, parse_command({"at": "2000-01-01T00:00:00", **given}), at, broker))


def tell(location: str, events: list[tuple[str, "Event"]]) -> None:
    from functools import partial

    from nybx.domain.errors import InputError
    from nybx.domain.events.day import CommandRefused
    from nybx.domain.events.orders import OrderAccepted
    from nybx.domain.market import stream_of
    from nybx.domain.times import BEGINNING, format_time
    from nybx.projections.narration import describe
    from nybx.store.ledger import Ledger

    with Ledger.open(location) as ledger:

        def order_id(symbol: str, number: int) -> str:
            accepted = ledger.event(stream_of(symbol), number)
            return accepted.id if isinstance(accepted, OrderAccepted) else f"order #{number}"

        for symbol, event in events:
            when = "" if event.at == BEGINNING else f"{format_time(event.at)[:23]} "
            say(f"{when}{symbol} {describe(symbol, event, partial(order_id, symbol))}")
    if any(isinstance(event, CommandRefused) for _, event in events):
        raise InputError("the command was refused, and only its refusal is recorded")
