"""The audit: the ledger's events, held against the rulebook."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING

import typer

from nybx.cli.options import DEFAULT_LEDGER, FormatOption, LedgerOption, SymbolOption, read_symbol
from nybx.cli.output import say, show

if TYPE_CHECKING:
    from nybx.store.ledger import Ledger

COLUMNS = ("rule", "at", "symbol", "event", "detail")


def audit(
    symbol: SymbolOption = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    output_format: FormatOption = "table",
) -> None:
    """Check every event against the rulebook, independently of the matcher."""
    from nybx.domain.market import stream_of
    from nybx.projections.report import Report
    from nybx.store.ledger import Ledger

    with Ledger.open(ledger) as opened:
        symbols = opened.symbols() if symbol is None else [read_symbol(symbol, opened)]
        # A venue may be writing. Ends are fixed before members are read, so no order outruns its member.
        ends = {name: opened.head(stream_of(name)).version for name in symbols}
        rows = _findings(opened, ends)
        first = next(rows, None)
        if first or output_format != "table":
            show(Report(COLUMNS, chain([first], rows) if first else ()), output_format)
        else:
            counted = f"{len(ends):,} symbol{'' if len(ends) == 1 else 's'}"
            say(f"Audited {sum(ends.values()):,} events in {counted}: no rule is broken.")
    if first:
        raise typer.Exit(1)


def _findings(ledger: "Ledger", ends: Mapping[str, int]) -> Iterator[tuple[str, str, str, int, str]]:
    from nybx.domain.events.venue import MemberEnrolled
    from nybx.domain.market import stream_of
    from nybx.domain.members import MEMBERS_STREAM
    from nybx.domain.times import format_time
    from nybx.projections import auditor

    enrolments = [event for event in ledger.events(MEMBERS_STREAM) if isinstance(event, MemberEnrolled)]
    for symbol, end in ends.items():
        for finding in auditor.audit(symbol, ledger.events(stream_of(symbol), until=end), enrolments):
            yield finding.rule, format_time(finding.at), symbol, finding.version, finding.detail
