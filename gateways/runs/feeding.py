"""One writer's part of a run: merge the files, run each command, commit in groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final

from nybx.domain.broker import BROKERS
from nybx.domain.commands import Command, EnrolMember, EnterOrder, ListSymbol
from nybx.domain.errors import InputError
from nybx.domain.times import BEGINNING
from nybx.gateways.files import Source
from nybx.gateways.runs.checkpoints import Bookmark, open_bookmarked
from nybx.gateways.runs.merging import merged
from nybx.gateways.runs.summary import FileSummary, Summary
from nybx.store.ledger import Ledger
from nybx.store.shares import Share
from nybx.store.venue import Venue

COMMANDS_PER_COMMIT: Final = 1_000


@dataclass(frozen=True)
class Run:
    files: Sequence[Source]
    broker: str
    enrol: bool
    share: Share


class Feeder:
    def __init__(self, ledger: Ledger, run: Run, summary: Summary, progress: Callable[[float], None]) -> None:
        """`summary` is kept true at every commit, so it tells what was recorded if the run fails."""
        self._run, self._summary, self._progress = run, summary, progress
        self._venue = Venue(ledger, BROKERS[run.broker], run.share)
        by_time = len(run.files) > 1
        self._bookmarks = [open_bookmarked(ledger, file, run.share, by_time) for file in run.files]
        summary.files = [
            FileSummary(b.source.name, b.source.format, already=self._count(b)) for b in self._bookmarks
        ]
        self._symbols: set[str] = set()

    def feed(self) -> None:
        try:
            self._run_commands()
        except InputError:
            self._commit()
            raise
        self._commit()
        for bookmark, file in zip(self._bookmarks, self._summary.files, strict=True):
            file.notes = bookmark.source.notes
        states = {symbol: self._venue.market(symbol).state for symbol in self._symbols}
        self._summary.unlisted = {s for s, state in states.items() if not (state.listing or state.delisted)}

    def _run_commands(self) -> None:
        venue, enrol, symbols = self._venue, self._run.enrol, self._symbols
        uncommitted = 0
        for line, command, bookmark in merged(self._bookmarks):
            try:
                if not command.symbol:
                    # Members commit by themselves, and must not get ahead of the commands before them.
                    if venue.has_uncommitted:
                        self._commit()
                else:
                    if command.symbol not in symbols:
                        self._meet_symbol(command)
                    if enrol and type(command) is EnterOrder:
                        self._meet_member(command)
                venue.run(command)
            except InputError as error:
                raise InputError(f"{bookmark.source.name}, line {line}: {error}") from None
            bookmark.taken.append(command)
            uncommitted += 1
            # With many symbols in play, larger groups keep each stream's share of a commit worth writing.
            if uncommitted >= COMMANDS_PER_COMMIT and uncommitted >= 10 * len(symbols):
                self._commit()
                uncommitted = 0

    def _meet_symbol(self, command: Command) -> None:
        self._symbols.add(command.symbol)
        state = self._venue.market(command.symbol).state
        if self._run.enrol and not (state.listing or state.delisted or type(command) is ListSymbol):
            self._venue.run(ListSymbol(command.at, command.symbol, previous_close=None))
            self._summary.new_symbols.add(command.symbol)

    def _meet_member(self, command: EnterOrder) -> None:
        if self._venue.members.standing(command.member, command.at) is None:
            self._venue.run(EnrolMember(BEGINNING, "", command.member))
            self._summary.new_members.add(command.member)

    def _commit(self) -> None:
        for bookmark in self._bookmarks:
            bookmark.note(self._venue)
        self._summary.count(self._venue.commit())
        for bookmark, file in zip(self._bookmarks, self._summary.files, strict=True):
            file.recorded = self._count(bookmark) - file.already
        self._progress(min(bookmark.source.fraction_read() for bookmark in self._bookmarks))

    def _count(self, bookmark: Bookmark) -> int:
        """Only the first share counts what they all run, so that the shares add up to the file."""
        return bookmark.count - (bookmark.for_all if self._run.share.number > 1 else 0)
