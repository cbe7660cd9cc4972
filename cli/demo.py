"""`nybx demo`: runs a made-up day and shows, in one screen, what the ledger says of it."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from nybx.cli.options import LedgerOption
from nybx.cli.output import say, table_lines

if TYPE_CHECKING:
    from nybx.projections.audit_db import AuditDatabase

SESSION_FILE: Final = "demo-session.jsonl"
_SCREEN: Final = """\
A made-up day, {day}: {trades:,} trades of {shares:,} shares in three symbols.

Block cross  {block[time]}  {block[buy_member]} buys {block[quantity]:,} {block[symbol]} \
from {block[sell_member]} in the dark,
                       at {block[price]}, the midpoint of {block[nbbo_bid]} and {block[nbbo_ask]}.
MTV bypass   {small[time]}  {small[buy_member]} buys {small[quantity]:,} {small[symbol]} \
ahead of {large[buy_member]}, who came first but
                       needs {large[buy_mtv]:,} at once, and gets them at {large[time]}.
Route        {away[time]}  {away[member]} routes {away[quantity]:,} {away[symbol]} \
to {away[destination]}'s offer at {away[price]}, then
                       takes {home[quantity]:,} hidden on the Display Book at {home[price]}.

The tape, where N.X is a dark cross:
  {tape}

Try next, after: export NYBX_LEDGER={location}
  nybx explain {small[trade]}
  nybx book {small[symbol]} --at {small[time]}
  nybx clearing --date {day} --member {block[buy_member]}
  nybx dispute {block[trade]}
  nybx audit && nybx verify
"""


def demo(ledger: LedgerOption = "demo-ledger") -> None:
    """Run a made-up day in three symbols, and show what to try next."""
    from nybx.projections.audit_db import AuditDatabase
    from nybx.store.ledger import Ledger
    from nybx.store.location import shown

    run_demo_day(ledger)
    with Ledger.open(ledger) as opened, AuditDatabase.current(opened) as audit:
        say(_screen(audit, shown(ledger)).rstrip())


def run_demo_day(location: str) -> Path:
    """The second time it finds the day recorded, and changes nothing. Returns the ledger's local folder."""
    from nybx.domain.errors import InputError
    from nybx.gateways.demo import demo_day, write_session
    from nybx.gateways.runs.running import run_files
    from nybx.store.ledger import Ledger

    with Ledger.open(location, create=True) as ledger:
        session = ledger.folder / SESSION_FILE
        if ledger.symbols() and not session.exists():
            raise InputError(f"{ledger.records.name} holds other trading; give the demo a new --ledger")
    run_files(location, [write_session(session, demo_day())])
    return session.parent


def _screen(audit: "AuditDatabase", location: str) -> str:
    def rows(sql: str, *parameters: str) -> list[dict[str, Any]]:
        return list(audit.select(sql, parameters).records())

    block, small, large = (
        rows("SELECT *, substr(at, 12, 8) AS time FROM trades WHERE buy_order = ?", name)[0]
        for name in ("BLOCK-BUY", "SMALL-BUY", "ALL-OR-NONE")
    )
    away, home = rows(
        'SELECT *, substr(at, 12, 8) AS time FROM routes WHERE "order" = ? ORDER BY number', "SWEEP"
    )
    totals = "SELECT count(*) AS trades, sum(quantity) AS shares, substr(min(at), 1, 10) AS day FROM trades"
    prints = "SELECT at, symbol, price, quantity, print, side FROM tape WHERE at BETWEEN ? AND ? ORDER BY at"
    tape = table_lines(audit.select(prints, (block["at"], large["at"])))
    return _SCREEN.format(
        **rows(totals)[0],
        block=block,
        small=small,
        large=large,
        away=away,
        home=home,
        tape="\n  ".join(tape),
        location=shlex.quote(location),
    )
