"""Bounds on what a file may hold, all well above real use. docs/session-files.md lists them."""

from typing import Final

MAX_LINE_LENGTH: Final = 65_536  # characters
MAX_COLUMNS: Final = 1_024
MAX_LINES_ABOVE_HEADER: Final = 100
MAX_NESTING: Final = 1  # a command is one flat JSON object

# A day of TAQ unpacks to many gigabytes, so a packed file is bounded by how much it swells. Real
# files swell about tenfold.
MAX_UNPACKED_RATIO: Final = 200
UNPACKED_ALLOWANCE: Final = 4 * 2**20  # bytes that may be unpacked whatever the ratio

MAX_WORKBOOK_BYTES: Final = 128 * 2**20  # unpacked
MAX_WORKBOOK_RATIO: Final = 50
MAX_WORKBOOK_SHEETS: Final = 100  # searched for a table when none is named
MAX_WORKBOOK_ROWS: Final = 1_048_576  # Excel's own limit
MAX_PIPE_BYTES: Final = 16 * 2**30  # a pipe is copied to a temporary file


def swells_too_much(packed: int, unpacked: int, ratio: int) -> bool:
    return unpacked > UNPACKED_ALLOWANCE + ratio * packed
