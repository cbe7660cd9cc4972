"""`nybx bust` and `nybx correct` (C4), and what every recorded ruling is asked for."""

from typing import Annotated

import typer

from nybx.cli.admin import AtOption
from nybx.cli.options import DEFAULT_LEDGER, LedgerOption
from nybx.cli.run import BrokerOption
from nybx.cli.writing import submit, tell
from nybx.domain.errors import InputError
from nybx.domain.limits import MAX_REASON_LENGTH
from nybx.gateways.naming import read_trade

ReasonOption = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why; it is kept for good.")]
ByOption = Annotated[
    str | None, typer.Option("--by", metavar="NAME", help="Who decided. [default: your login name]")
]
_Trade = Annotated[str, typer.Argument(metavar="TRADE", help="As `nybx trades` shows it, such as XYZ-42.")]


def bust(
    trade: _Trade,
    reason: ReasonOption,
    by: ByOption = None,
    at: AtOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    broker: BrokerOption = "simulated",
) -> None:
    """Break a trade. Its shares do not return to the book."""
    from nybx.domain.commands import BustTrade

    command = BustTrade(0, *read_trade(trade), read_reason(reason), read_user(by))
    tell(ledger, submit(ledger, command, at, broker))


def correct(
    trade: _Trade,
    reason: ReasonOption,
    price: Annotated[str | None, typer.Option(metavar="DOLLARS")] = None,
    quantity: Annotated[str | None, typer.Option(metavar="SHARES", help="No more than traded.")] = None,
    by: ByOption = None,
    at: AtOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    broker: BrokerOption = "simulated",
) -> None:
    """Change a trade's price or quantity."""
    from nybx.domain.commands import CorrectTrade
    from nybx.gateways.files import parse_field

    given = {"price": price, "quantity": quantity}
    terms = {name: parse_field(name, text) for name, text in given.items() if text is not None}
    if not terms:
        raise InputError("a correction needs --price, --quantity or both")
    command = CorrectTrade(0, *read_trade(trade), read_reason(reason), **terms, user=read_user(by))
    tell(ledger, submit(ledger, command, at, broker))


def read_reason(text: str) -> str:
    reason = " ".join(text.split())
    if not reason:
        raise InputError("--reason is empty; say why")
    if len(reason) > MAX_REASON_LENGTH:
        raise InputError(f"--reason has {len(reason):,} characters; the limit is {MAX_REASON_LENGTH:,}")
    if not reason.isprintable():
        raise InputError("--reason holds a control character, or another that cannot be shown")
    return reason


def read_user(by: str | None) -> str:
    from getpass import getuser

    try:
        return read_name("--by", getuser() if by is None else by)
    except (KeyError, OSError):
        raise InputError("this account has no login name; say who you are with --by") from None


def read_name(option: str, text: str) -> str:
    """By the same rules as a member's name."""
    from nybx.gateways.files import parse_field

    try:
        return str(parse_field("member", text))
    except InputError as error:
        raise InputError(option + str(error).removeprefix("member")) from None
