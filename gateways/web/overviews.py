"""What the pages that show several things at once read."""

from typing import Any, Final

from nybx.domain.errors import InputError
from nybx.domain.times import day_of
from nybx.gateways.web import board, listings
from nybx.gateways.web.queries import MemberRows, OrderRows, Rows, Sheet, own_member
from nybx.gateways.web.readers import Reading
from nybx.projections.clearing import sheets

_BLOTTER_ROWS: Final = 200


def desk(reading: Reading, query: None) -> dict[str, Any]:
    today = day_of(reading.now)
    working = listings.marked_orders(reading, OrderRows(day=today, status="open", limit=_BLOTTER_ROWS))
    latest = listings.marked_orders(reading, OrderRows(day=today))
    ended = [order for order in latest if order["status"] != "open"]
    # The two reads are a moment apart, and an order that ended between them must not show twice.
    gone = {(order["at"], order["symbol"], order["id"]) for order in ended}
    return {
        "symbols": board.symbols(reading),
        "orders": [order for order in working if (order["at"], order["symbol"], order["id"]) not in gone]
        + ended,
        "has_more": len(working) == _BLOTTER_ROWS,
        "fills": listings.fills(reading, MemberRows(day=today, limit=50)),
        "tape": listings.tape(reading, Rows(day=today, limit=50)),
    }


def venue(reading: Reading, query: None) -> dict[str, Any]:
    return {
        "symbols": board.symbols(reading),
        "routes": listings.unanswered_routes(reading, Rows()),
        "members": listings.members(reading),
    }


def clearing(reading: Reading, query: Sheet) -> dict[str, Any]:
    member, day = own_member(reading.user, query.member), query.day or listings.latest_day(reading)
    members = [] if reading.user.role == "trader" else [each["member"] for each in listings.members(reading)]
    member = member or next(iter(members), None)
    if member is None:
        raise InputError("no member is enrolled yet")
    return {
        "member": member,
        "members": members,
        "day": f"{day}",
        "lines": list(sheets.contract_sheet(reading.audit, member, day).records()),
        "positions": list(sheets.member_positions(reading.audit, member, day).records()),
    }
