"""`nybx demo`: runs a made-up day and shows, in one screen, what the ledger says of it."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from nybx.cli.options import LedgerOption
from nybx.cli.output import say, table_lines

if TYPE_CHECKING:
    from nybx.projections.audit_db import AuditDatabase

SESSION_FILE: Final = "demo-session.jsonl"


def demo(ledger: LedgerOption = "demo-ledger") -> None:
    """Run a made-up day in three symbols, and show what to try next."""
    from nybx.projections.audit_db import AuditDatabase
    from nybx.store.ledger import Ledger
    from nybx.store.location import shown

    run_demo_day(ledger)
    with Ledger.open(ledger) as opened, AuditDatabase.current(opened) as audit:
        for line in _screen(audit, shown(ledger)):
            say(line)


def run_demo_day(location: str) -> Path:
    """The second time it finds the day recorded, and changes nothing. Returns the ledger's local folder."""
    from nybx.domain.errors import InputError
    from nybx.gateways.demo import demo_day, write_session
    from nybx.gateways.runs.feeding import Run
    from nybx.gateways.runs.running import run_files
    from nybx.store.ledger import Ledger

    with Ledger.open(location, create=True) as ledger:
        session = ledger.folder / SESSION_FILE
        if ledger.symbols() and not session.exists():
            raise InputError(f"{ledger.records.name} holds other trading; give the demo a new --ledger")
    run_files(location, Run([write_session(session, demo_day())]))
    return session.parent


def _screen(audit: "AuditDatabase", location: str) -> Iterator[str]:
    def one(sql: str) -> dict[str, Any]:
        return next(audit.select(sql).records())

    def sale(trade: dict[str, Any]) -> str:
        return f"{trade['quantity']:,} {trade['symbol']} at {trade['price']}"

    day = one("SELECT count(*) AS trades, sum(quantity) AS shares, min(at) AS at FROM trades")
    orders = one("SELECT count(*) AS orders FROM orders")["orders"]
    yield f"A made-up day, {day['at'][:10]}: {orders:,} orders, {day['trades']:,} trades, {day['shares']:,} shares."

    block = one("SELECT * FROM trades WHERE buy_order = 'BLOCK-BUY'")
    yield f"\nA block cross   {block['at'][11:19]}  {block['buy_member']} buys {sale(block)} from {block['sell_member']},"
    yield f"  in the dark, at the midpoint of {block['nbbo_bid']} and {block['nbbo_ask']}."

    small, large = (
        one(f"SELECT * FROM trades WHERE buy_order = '{name}'") for name in ("SMALL-BUY", "ALL-OR-NONE")
    )
    yield f"An MTV bypass   {small['at'][11:19]}  {small['buy_member']} buys {sale(small)} ahead of {large['buy_member']},"
    yield f"  who came first but needs {large['buy_mtv']:,} at once, and gets them at {large['at'][11:19]}."

    away, home = audit.select("SELECT * FROM routes WHERE \"order\" = 'SWEEP' ORDER BY number").records()
    yield f"A route         {away['at'][11:19]}  {away['member']} routes {sale(away)} to {away['destination']},"
    yield f"  whose offer is protected, then takes {home['quantity']:,} hidden on the Display Book at {home['price']}."

    yield "\nThe tape (N.X is a dark cross):"
    prints = "SELECT at, symbol, price, quantity, print, side FROM tape WHERE at BETWEEN ? AND ? ORDER BY at"
    yield from (f"  {line}" for line in table_lines(audit.select(prints, (block["at"], large["at"]))))

    yield f"\nTry next, after: export NYBX_LEDGER={shlex.quote(location)}"
    yield f"  nybx explain {small['trade']}"
    yield f"  nybx book {small['symbol']} --at {small['at'][:16]}"
    yield f"  nybx clearing --date {day['at'][:10]} --member {block['buy_member']}"
    yield f"  nybx dispute {block['trade']}"
    yield "  nybx audit; nybx verify"
