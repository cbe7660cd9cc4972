"""The options that many commands share."""

from typing import TYPE_CHECKING, Annotated, Final, Literal

import typer

if TYPE_CHECKING:
    from nybx.store.ledger import Ledger

DEFAULT_LEDGER: Final = "ledger"

OutputFormat = Literal["table", "json", "csv"]
LedgerOption = Annotated[
    str,
    typer.Option("--ledger", envvar="NYBX_LEDGER", metavar="PLACE", help="A folder or a postgresql:// URL."),
]
FormatOption = Annotated[OutputFormat, typer.Option("--format", help="json and csv have every column.")]
SymbolArgument = Annotated[str, typer.Argument(metavar="SYMBOL", show_default=False)]
SymbolOption = Annotated[str | None, typer.Option("--symbol", metavar="SYMBOL", help="Only this symbol.")]
MemberOption = Annotated[str | None, typer.Option("--member", metavar="MEMBER", help="Only this member.")]
SinceOption = Annotated[str | None, typer.Option("--since", metavar="TIME", help="From this time or day.")]
UntilOption = Annotated[
    str | None, typer.Option("--until", metavar="TIME", help="To this time or day, included.")
]


def read_time(option: str, text: str, ledger: "Ledger", end_of_day: bool = False) -> int:
    """ISO 8601. A day alone is its start or its end, and a time alone is on the ledger's latest day."""
    import re

    from nybx.domain.errors import InputError
    from nybx.domain.times import day_of, parse_time

    full = text.strip()
    if re.fullmatch(r"\d{4}-\d\d-\d\d", full):
        full += "T23:59:59.999999999" if end_of_day else "T00:00"
    elif re.match(r"\d?\d:", full):
        full = f"{day_of(ledger.latest_time())}T{'0' * (full[1] == ':')}{full}"
    try:
        return parse_time(full)
    except ValueError as error:
        raise InputError(f"{option} {text!r} {error}") from None


def read_symbol(text: str, ledger: "Ledger") -> str:
    """A symbol that the ledger has, in either case."""
    symbol = text.strip().upper()
    ledger.check_symbol(symbol)
    return symbol
