"""How the reconstruction commands name a trade, an order and an instant, and how they answer."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from nybx.cli.options import OutputFormat
from nybx.cli.output import plain, say, show
from nybx.domain.errors import InputError
from nybx.gateways.naming import read_symbol, read_time, read_trade

if TYPE_CHECKING:
    from nybx.projections.report import Report
    from nybx.store.ledger import Ledger

SubjectArgument = Annotated[
    str, typer.Argument(metavar="TRADE|SYMBOL", help="A trade, such as XYZ-42, or an order's symbol.")
]
IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The member's id for the order.")]
AnyIdArgument = Annotated[str | None, typer.Argument(metavar="[ID]", help="The member's id for the order.")]
OwnerOption = Annotated[
    str | None, typer.Option("--owner", metavar="MEMBER", help="Whose order, if several members use the id.")
]
DateOption = Annotated[
    str | None, typer.Option("--date", metavar="DAY", help="Which day's order, if several days have the id.")
]
CopyOption = Annotated[
    str | None, typer.Option("--member", metavar="MEMBER", help="That member's copy, not the regulator's.")
]
InstantOption = Annotated[str | None, typer.Option("--at", metavar="TIME", help="[default: the latest]")]


class Subject(NamedTuple):
    symbol: str
    number: int
    at: int | None = None


def read_member(text: str | None) -> str | None:
    """An empty name must not pass for none, which would give the regulator's copy."""
    if text is not None and not text.strip():
        raise InputError("--member needs a member's name")
    return text and text.strip()


def find_trade(ledger: "Ledger", text: str, *order_options: str | None) -> Subject:
    try:
        symbol, number = read_trade(text)
    except InputError as error:
        raise InputError(f"{error}. Name an order by its symbol and its id.") from None
    if any(order_options):
        raise InputError("--at, --owner and --date go with an order, not a trade")
    return Subject(read_symbol(symbol, ledger), number)


def find_order(
    ledger: "Ledger",
    symbol: str,
    order_id: str,
    at: str | None,
    owner: str | None,
    date: str | None,
    member: str | None = None,
) -> Subject:
    """A member looks only among its own orders. A time alone is on the order's day."""
    from nybx.domain.times import day_of
    from nybx.projections.reconstruction.stream import Stream

    if member is not None and owner not in (None, member):
        raise InputError("a member's copy is of that member's own order; leave out --owner")
    stream = Stream(ledger, read_symbol(symbol, ledger))
    day = None if date is None else day_of(read_time("--date", date, ledger)).isoformat()
    number = stream.find(order_id, member or owner, day)
    if at is not None and (clock := re.fullmatch(r"\s*(\d?\d):(.*)", at)):
        at = f"{day_of(stream.entry(number).at)}T{clock[1]:0>2}:{clock[2]}"
    return Subject(stream.symbol, number, read_instant(ledger, at))


def read_instant(ledger: "Ledger", at: str | None) -> int | None:
    return None if at is None else read_time("--at", at, ledger, end_of_day=True)


def table(columns: str, records: Sequence[Mapping[str, Any]]) -> "Report":
    from nybx.projections.report import Report

    return Report.of(columns.split(), records)


def answer(
    document: Mapping[str, Any], output_format: OutputFormat, rows: "Report", below: "Report | None"
) -> None:
    """JSON is the whole document, CSV its rows, and the screen gets its sentences with a table below."""
    if output_format == "json":
        print(json.dumps([document], indent=2))
    elif output_format == "csv":
        show(rows, "csv")
    else:
        for sentence in document["sentences"]:
            say(plain(sentence))
        if below:
            say()
            show(below, "table")
