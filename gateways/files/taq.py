"""TAQ quote files as quote commands."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from operator import itemgetter
from pathlib import PurePath
from typing import Any, Final

from nybx.domain.commands import Command, UpdateQuote
from nybx.domain.errors import InputError
from nybx.domain.limits import MAX_QUOTE_SIZE
from nybx.gateways.files import fields, taq_layouts
from nybx.gateways.files.columns import Column, TimeColumn
from nybx.gateways.files.dates import day_start
from nybx.gateways.files.lines import LineError, Lines
from nybx.gateways.files.options import ReadOptions
from nybx.gateways.files.reader import Reader, Wanted, spelling_for
from nybx.gateways.files.spelling import show
from nybx.gateways.files.tables import Table
from nybx.gateways.files.taq_layouts import LOT

# The feeds went over from lots to shares between these days.
_LAST_DAY_IN_LOTS: Final = date(2025, 10, 31)
_FIRST_DAY_IN_SHARES: Final = date(2026, 1, 1)
_NUMBERS: Final = ("time", "bid", "bid_size", "ask", "ask_size")
_DATE_IN_NAME = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(-?)[01][0-9]\1[0-3][0-9](?![0-9])")


class PackedTimeColumn(TimeColumn):
    __slots__ = ()

    def __missing__(self, written: Any) -> Any:
        if len(written) == 15 and written.isdigit() and written.isascii():
            return self[written[:6]] + int(written[6:])
        return super().__missing__(written)


class TaqReader(Reader[list[str]]):
    def __init__(self, lines: Lines, wanted: Wanted | None, options: ReadOptions, table: Table) -> None:
        super().__init__(lines, wanted)
        self._table, self._sizes, headings = table, options.sizes, table.headings
        self.format = taq_layouts.layout_name(headings)
        try:
            places, self._unknown = taq_layouts.find_columns(headings)
            given = _stand_ins(places, options, lines.name)
        except InputError as error:
            raise LineError(lines.name, table.header_line, error) from None
        self._width = max(headings) + 1
        self._places, self._given = places, given
        self._spelling = spelling_for(options, table.likely_mark({places["bid"], places["ask"]}))
        self._units: set[str] = set()

        packed = self.format.startswith("Daily")
        self._times = (
            self._column("time", taq_layouts.PackedTime, PackedTimeColumn)
            if packed
            else self._column("time", taq_layouts.TimeOfDay, TimeColumn)
        )
        self._bids, self._asks = (self._column(role, taq_layouts.Price) for role in ("bid", "ask"))
        self._bid_sizes, self._ask_sizes = (
            self._column(role, taq_layouts.Size) for role in ("bid_size", "ask_size")
        )
        self._days = self._column("date", taq_layouts.Day)
        self._pick_numbers = itemgetter(*(places[role] for role in _NUMBERS))
        # All else in a row takes few values between them, so it is read once for each combination.
        self._labels = [role for role in places if role not in _NUMBERS]
        self._pick_labels = itemgetter(*(places[role] for role in self._labels), places["exchange"])
        self._read_labels = lru_cache(maxsize=16_384)(self._read_labels_once)

    def _column(self, role: str, kind: Any, column: type[Column] = Column) -> Column:
        name = self._table.header[self._places[role]].strip() if role in self._places else f"--{role}"
        return column(" ".join(name.split()), kind, self._spelling)

    def records(self) -> Iterator[tuple[int, list[str]]]:
        return self._table.rows(self.lines)

    def parse(self, line: int, record: list[str]) -> Command | None:
        try:
            if len(record) != self._width:
                self._table.check_width(record, self._width)
            labels = self._read_labels(self._pick_labels(record))
            if labels is None:
                return None
            midnight, symbol, venue, unit, not_firm = labels
            time, bid, bid_size, ask, ask_size = self._pick_numbers(record)
            at = midnight + self._times[time]
            bid, bid_size = self._bids[bid], self._bid_sizes[bid_size] * unit
            ask, ask_size = self._asks[ask], self._ask_sizes[ask_size] * unit
        except InputError:
            if self._table.is_filler(record) or self._is_end(record):
                return None
            raise
        if not_firm:
            self.counts[f"quotes read as empty because they are not firm ({not_firm})"] += 1
            return UpdateQuote(at, symbol, venue)
        if bid_size > MAX_QUOTE_SIZE or ask_size > MAX_QUOTE_SIZE:
            raise InputError(f"a size in lots is above the limit of {MAX_QUOTE_SIZE:,} shares: see --sizes")
        return UpdateQuote(at, symbol, venue, bid, bid_size, ask, ask_size)

    def _read_labels_once(self, cells: tuple[str, ...]) -> tuple[int, str, str, int, str] | None:
        row = self._given | dict(zip(self._labels, cells, strict=False))

        def read(role: str, kind: Any) -> Any:
            return self._column(role, kind).validate(row[role]) if role in row else ""

        symbol = read("symbol", fields.Symbol)
        if suffix := read("suffix", taq_layouts.Code):
            symbol = self._column("suffix", fields.Symbol).validate(f"{symbol} {suffix}")
        if self.wanted and not self.wanted(symbol):
            return None
        day, venue = self._days[row["date"]], read("exchange", fields.Venue)
        if venue == "ADF" and (mmid := read("mmid", taq_layouts.Code)):
            venue = self._column("mmid", fields.Venue).validate(f"{venue}:{mmid}")
        not_firm = (
            read("condition", taq_layouts.Condition)
            or read("mode", taq_layouts.Mode)
            or read("cancel", taq_layouts.Cancel)
        )
        return day_start(day), symbol, venue, self._unit_on(day), not_firm

    def _unit_on(self, day: date) -> int:
        if self._sizes is None and _LAST_DAY_IN_LOTS < day < _FIRST_DAY_IN_SHARES:
            raise InputError(f"sizes on {day} could be either: say --sizes lots or --sizes shares")
        sizes = self._sizes or ("lots" if day <= _LAST_DAY_IN_LOTS else "shares")
        self._units.add(sizes)
        return LOT if sizes == "lots" else 1

    def _is_end(self, row: list[str]) -> bool:
        """Daily TAQ's last line, which may have gained a row number."""
        return any(cell.strip().upper() == "END" for cell in row[: min(self._places.values()) + 1])

    def stamps(self) -> Iterator[Any]:
        places = [self._places[role] for role in ("time", "date") if role in self._places]
        pick, last = itemgetter(places[0], places[-1]), max(places)
        return (pick(row) for _, row in self._table.rows(self.lines, last + 1) if last < len(row))

    def time_of(self, stamp: Any) -> int:
        at: int = day_start(self._days[self._given.get("date") or stamp[1]]) + self._times[stamp[0]]
        return at

    def notes(self) -> list[str]:
        readings = {"lots": f"lots of {LOT} shares", "shares": "shares"}
        why = "as --sizes says" if self._sizes else "as is usual for the date; --sizes changes this"
        notes = [f"sizes read as {readings[unit]}, {why}" for unit in sorted(self._units)]
        if self._unknown:
            notes.append(f"unknown columns, not used: {', '.join(map(show, self._unknown))}")
        return notes + super().notes()


def _stand_ins(places: dict[str, int], options: ReadOptions, name: str) -> dict[str, str]:
    """The date and the symbol, where no column has them."""
    dated = _DATE_IN_NAME.search(PurePath(name).name)
    offered = {"date": options.date or (dated and dated[0]), "symbol": options.symbol}
    for role, value in offered.items():
        if role not in places and not value:
            raise InputError(f"there is no {role} column: give the {role} with --{role}")
    return {role: str(value) for role, value in offered.items() if role not in places}
