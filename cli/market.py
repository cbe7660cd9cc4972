"""Questions about a whole market: how it stood, what happened in it, and its auctions."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import typer

from nybx.cli.options import (
    DEFAULT_LEDGER,
    FormatOption,
    LedgerOption,
    SinceOption,
    SymbolArgument,
    UntilOption,
)
from nybx.cli.output import show
from nybx.cli.subjects import InstantOption, answer, read_instant, table
from nybx.gateways.naming import read_symbol, read_time


def market(
    symbol: SymbolArgument,
    at: InstantOption = None,
    event: Annotated[int | None, typer.Option(metavar="NUMBER", help="Just after this event.")] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """Both books, the away quotes and the routes in flight, at any instant."""
    from nybx.projections.reconstruction import market_view
    from nybx.store.ledger import Ledger

    with Ledger.open(ledger) as opened:
        view = market_view(opened, read_symbol(symbol, opened), event, read_instant(opened, at))
    rows = table("where side venue id member price shares shown mtv peg waiting", list(_market_rows(view)))
    answer(view, output_format, rows, rows)


def _market_rows(view: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for where, shares in (("nybx", "open"), ("dbk", "open"), ("away", "size"), ("routes", "quantity")):
        for row in view[where]:
            nyse_quote = {"venue": "NYSE"} if where == "dbk" and row["id"] is None else {}
            yield row | nyse_quote | {"where": where, "shares": row[shares]}


def steps(
    symbol: SymbolArgument,
    since: SinceOption = None,
    until: UntilOption = None,
    quotes: Annotated[bool, typer.Option(help="Show each venue's quotes too.")] = True,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """The events between two instants, in sentences."""
    from nybx.projections.reconstruction.stream import Stream
    from nybx.projections.reconstruction.views import each_step
    from nybx.projections.report import Report
    from nybx.store.ledger import Ledger

    with Ledger.open(ledger) as opened:
        symbol = read_symbol(symbol, opened)
        after = 0 if since is None else opened.version_at(symbol, read_time("--since", since, opened) - 1)
        last = None if until is None else opened.version_at(symbol, read_time("--until", until, opened, True))
        rows = (
            row for row in each_step(Stream(opened, symbol), after, last) if quotes or row["type"] != "quoted"
        )
        columns = "event", "at", "command", "type", "sentence"
        show(Report.of(columns, rows, ("event", "at", "sentence")), output_format)


def auction(
    symbol: SymbolArgument,
    at: InstantOption = None,
    kind: Annotated[
        Literal["open", "reopen", "close"] | None, typer.Option(help="[default: the next, or else the last]")
    ] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """An auction: indicative before it is held, and as it went afterwards."""
    from nybx.projections.reconstruction import auction_view
    from nybx.store.ledger import Ledger

    with Ledger.open(ledger) as opened:
        view = auction_view(opened, read_symbol(symbol, opened), read_instant(opened, at), kind)
    orders = table("side rank duty id member offered shares interest", view["orders"])
    answer(view, output_format, orders, orders if view["orders"] else None)
