"""What many tests share: sessions written as a user would, run in memory or through the command."""

import io
import json
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from nybx.cli.main import main
from nybx.domain.broker import simulated
from nybx.domain.commands import EnrolMember
from nybx.domain.handler import handle
from nybx.domain.market import Market, stream_of
from nybx.domain.members import Members
from nybx.gateways.files import parse_command
from nybx.store.ledger import Ledger

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
NYBX = [sys.executable, "-m", "nybx.cli"]  # for a test that needs a real process
DAY = "2012-10-01"
PRELUDE = """
    03:00 member member=BUYR
    03:00 member member=SELR
    03:00 list previous_close=20.00
"""


def session(script, prelude=PRELUDE):
    """Session commands from lines such as `10:00:01 order B buy 500 20.05 mtv=200`.

    The symbol is XYZ, and an order is BUYR's or SELR's by its side, unless the line says otherwise.
    """
    positional = {"order": ("id", "side", "quantity", "price"), "cancel": ("id",), "replace": ("id",)}
    commands, owners = [], {}
    for line in filter(str.strip, f"{prelude}\n{script}".splitlines()):
        at, kind, *words = shlex.split(line)
        fields = {"at": at if "T" in at else f"{DAY}T{at}", "type": kind}
        fields |= zip(
            positional.get(kind, ("id",)), (word for word in words if "=" not in word), strict=False
        )
        fields |= (word.split("=", 1) for word in words if "=" in word)
        fields = {name: None if value == "null" else value for name, value in fields.items()}
        if kind != "member" and fields.setdefault("symbol", "XYZ") == "*":
            del fields["symbol"]
        if kind == "order":
            owners[fields["id"]] = fields.setdefault("member", "BUYR" if "buy" in fields["side"] else "SELR")
        elif "id" in fields:
            fields.setdefault("member", owners.get(fields["id"], "BUYR"))
        commands.append(fields)
    return commands


def write_session(path, commands):
    path.write_text("".join(json.dumps(command) + "\n" for command in commands))
    return path


def play(commands, broker=simulated):
    """Run one symbol's commands, or their session fields, in memory. Its events are in `.pending`."""
    members, market = Members(), None
    for command in commands:
        command = parse_command(command) if isinstance(command, dict) else command
        if isinstance(command, EnrolMember):
            for event in members.decide(command):
                members.apply(event)
        else:
            market = market or Market(command.symbol)
            handle(market, members, command, broker)
    return market


class Outcome(NamedTuple):
    status: int
    out: str
    error: str


def nybx(*arguments):
    """Run the command in this process."""
    out, error = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(error):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Outcome(status, out.getvalue(), error.getvalue())


def report(*arguments):
    """The rows of a report that must succeed."""
    outcome = nybx(*arguments, "--format", "json")
    assert outcome.status == 0, outcome.error or outcome.out
    return json.loads(outcome.out)


def symbol_rows(location):
    """Every symbol's stored rows, hashes and all."""
    with Ledger.open(location) as ledger:
        return {symbol: ledger.records.rows(stream_of(symbol), 0) for symbol in ledger.symbols()}


def make_ledger(folder, commands, *options):
    """Run session commands into a new ledger under this folder."""
    outcome = nybx(
        "run", write_session(folder / "session.jsonl", commands), "--ledger", folder / "ledger", *options
    )
    assert outcome.status == 0, outcome.error
    return folder / "ledger"
