"""Questions about one trade or one order: what happened, why, and what if."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nybx.cli.options import DEFAULT_LEDGER, FormatOption, LedgerOption, SymbolArgument
from nybx.cli.output import say, show
from nybx.cli.subjects import (
    AnyIdArgument,
    CopyOption,
    DateOption,
    IdArgument,
    InstantOption,
    OwnerOption,
    SubjectArgument,
    answer,
    find_order,
    find_trade,
    read_member,
    table,
)
from nybx.domain.errors import InputError

if TYPE_CHECKING:
    from nybx.domain.terms import Changes


def history(
    symbol: SymbolArgument,
    order_id: IdArgument,
    member: CopyOption = None,
    owner: OwnerOption = None,
    date: DateOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """An order's whole life, event by event."""
    from nybx.projections.reconstruction import order_history
    from nybx.projections.report import Report
    from nybx.store.ledger import Ledger

    member = read_member(member)
    with Ledger.open(ledger) as opened:
        order = find_order(opened, symbol, order_id, None, owner, date, member)
        rows = order_history(opened, order.symbol, order.number, member)
    columns = list(rows[0])
    show(
        Report.of(columns, rows, [name for name in columns if name not in ("type", "filled")]), output_format
    )


def explain(
    subject: SubjectArgument,
    order_id: AnyIdArgument = None,
    at: InstantOption = None,
    member: CopyOption = None,
    owner: OwnerOption = None,
    date: DateOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """Why a trade happened, or why an order has not traded."""
    from nybx.projections.reconstruction import explain_order, explain_trade
    from nybx.store.ledger import Ledger

    member, columns = read_member(member), "market id member price size mtv"
    with Ledger.open(ledger) as opened:
        if order_id is None:
            trade = find_trade(opened, subject, at, owner, date)
            why, columns = (
                explain_trade(opened, trade.symbol, trade.number, member),
                f"{columns} shares outcome",
            )
        else:
            why = explain_order(
                opened, *find_order(opened, subject, order_id, at, owner, date, member), member
            )
    sentences = table("sentence", [{"sentence": sentence} for sentence in why["sentences"]])
    answer(why, output_format, sentences, table(columns, why["ladder"]) if why.get("ladder") else None)


def whatif(
    symbol: SymbolArgument,
    order_id: IdArgument,
    remove: Annotated[bool, typer.Option("--remove", help="Take the order away.")] = False,
    terms: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a term. NAME= takes it away."),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Cancel or replace it then. [default: at its entry]")
    ] = None,
    owner: OwnerOption = None,
    date: DateOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """Which fills would differ with one order removed or changed."""
    from nybx.projections.reconstruction.whatif import what_if
    from nybx.store.ledger import Ledger

    if remove == bool(terms):
        raise InputError("give either --remove or --set NAME=VALUE")
    changes = _read_changes(terms) if terms else None
    with Ledger.open(ledger) as opened:
        order = find_order(opened, symbol, order_id, at, owner, date)
        outcome = what_if(opened, order.symbol, order.number, changes, order.at)
    fills = table(
        "change at market price quantity buy_order buy_member sell_order sell_member", outcome["fills"]
    )
    answer(outcome, output_format, fills, fills if outcome["fills"] else None)


def _read_changes(terms: list[str]) -> "Changes":
    """They are checked as a session file's replace is."""
    from nybx.domain.commands import ReplaceOrder
    from nybx.domain.terms import Terms
    from nybx.gateways.files import parse_command

    fields: dict[str, object] = {
        "at": "2000-01-01T00:00",
        "type": "replace",
        "symbol": "A",
        "id": "A",
        "member": "A",
    }
    for name, equals, value in (each.partition("=") for each in terms):
        if not equals or name not in Terms.__struct_fields__:
            raise InputError(
                f"--set is NAME=VALUE, where NAME is one of {', '.join(Terms.__struct_fields__)}"
            )
        fields[name] = value or None
    command = parse_command(fields)
    assert isinstance(command, ReplaceOrder)
    return command.changes


def dispute(
    subject: SubjectArgument,
    order_id: AnyIdArgument = None,
    at: InstantOption = None,
    member: CopyOption = None,
    owner: OwnerOption = None,
    date: DateOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="[default: named after the subject and the copy]"
        ),
    ] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
) -> None:
    """Write an HTML report on a trade or an order."""
    from nybx.projections.reconstruction.dispute import order_report, trade_report
    from nybx.store.ledger import Ledger

    member = read_member(member)
    name = "-".join(filter(None, (subject.upper(), order_id, member or "regulator")))
    path = output or Path(re.sub(r"[^\w.-]", "_", name) + ".html")
    if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} exists and is no HTML file; it is left as it is")
    with Ledger.open(ledger) as opened:
        if order_id is None:
            trade = find_trade(opened, subject, at, owner, date)
            report = trade_report(opened, trade.symbol, trade.number, member)
        else:
            report = order_report(
                opened, *find_order(opened, subject, order_id, at, owner, date, member), member
            )
    path.write_bytes(report.encode())
    copy = "the regulator's" if member is None else f"{member}'s"
    say(f"wrote {copy} copy to {path}")
