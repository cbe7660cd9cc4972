"""The columns and codes of TAQ quote files, as WRDS, Monthly TAQ and Daily TAQ have them."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field, StringConstraints, ValidationInfo

from nybx.domain.errors import InputError
from nybx.domain.limits import MAX_NAME_LENGTH, MAX_QUOTE_SIZE
from nybx.gateways.files.dates import read_date, read_time_of_day
from nybx.gateways.files.fields import read_count, read_price, spelling_of
from nybx.gateways.files.spelling import show, squeeze

DAILY: Final = "Daily TAQ quotes"
LOT: Final = 100
NO_OFFER: Final = 2**31 - 1  # 214748.3647

# The headings of each column that is used. All are squeezed: lower case, with no underscores.
_USED: Final = {
    "date": "date",
    "time": "time timem",
    "exchange": "ex exchange",
    "symbol": "symbol symroot",
    "suffix": "symsuffix",
    "bid": "bid bidprice",
    "bid_size": "bidsiz bidsize",
    "ask": "ask ofr offerprice askprice",
    "ask_size": "asksiz ofrsiz offersize asksize",
    "condition": "qucond quotecondition",
    "mode": "mode",
    "cancel": "qucancel quotecancelcorrection",
    "mmid": "mmid",
}
_UNUSED: Final = """
    askex bidex finraadfmarketparticipantquoteindicator finraadfmpid finraadfmpidindicator finraadftime
    finraadftimestamp finrabboind finrabboindicator luldbbocqs luldbboindicator luldbboutp nasdbboind
    natbboind nationalbboind nationalbboindicator nationalbboluldindicator natlbboluld participanttimestamp
    parttime qseq quseqnum qusource retailinterestindicator rpi rrn secstatind securitystatusindicator
    sequencenumber shortsalerestrictionindicator sipgeneratedmessageidentifier sourceofquote ssr timemnano
    trftime utpmsgid
"""
_ROLES: Final = {heading: role for role, headings in _USED.items() for heading in headings.split()}
_REQUIRED: Final = ("time", "exchange", "bid", "bid_size", "ask", "ask_size")
HEADINGS: Final = frozenset([*_ROLES, *_UNUSED.split()])

_MISSING: Final = ("", ".", "NA", "NAN", "NULL", "<NA>")  # as SAS, R, pandas and SQL write it
_FIRM_CONDITIONS: Final = ("", "A", "B", "H", "O", "R", "W", "Y")
_FIRM_MODES: Final = (1, 2, 6, 10, 12, 23, 29)


def find_columns(headings: dict[int, str]) -> tuple[dict[str, int], list[str]]:
    """Where each column that is used is, and the headings that TAQ does not have."""
    places: dict[str, int] = {}
    for place, heading in headings.items():
        role = _ROLES.get(squeeze(heading))
        if role and places.setdefault(role, place) != place:
            raise InputError(f"{show(headings[places[role]])} and {show(heading)} are the same column")
    unknown = [heading for heading in headings.values() if squeeze(heading) not in HEADINGS]
    if missing := [role for role in _REQUIRED if role not in places]:
        others = f"; unknown columns: {', '.join(map(show, unknown[:10]))}" if unknown else ""
        raise InputError(f"looks like TAQ, but a quote file needs a column for {', '.join(missing)}{others}")
    # A misspelt condition or suffix would change what the rows mean. But `mid` is no misspelt `mmid`.
    absent = [heading for heading, role in _ROLES.items() if role not in (*places, "mmid")]
    for heading in unknown:
        if close := get_close_matches(squeeze(heading)[:40], absent, n=1, cutoff=0.75):
            raise InputError(
                f"unknown column {show(heading)}; is it the quote's {_ROLES[close[0]]}, misspelt?"
            )
    return places, unknown


def layout_name(headings: dict[int, str]) -> str:
    words = set(map(squeeze, headings.values()))
    if words & {"offerprice", "quotecondition"}:
        return DAILY
    return "Monthly TAQ quotes" if words & {"ofr", "mode"} else "WRDS TAQ quotes"


def _code(cell: str) -> str:
    code = cell.strip().upper()
    return "" if code in _MISSING else code


def _or_zero(read: Callable[[object, ValidationInfo], int]) -> BeforeValidator:
    def read_or_zero(cell: str, info: ValidationInfo) -> int:
        value = read(cell, info) if _code(cell) else 0
        return 0 if value == NO_OFFER and read is read_price else value

    return BeforeValidator(read_or_zero)


def _read_day(cell: str, info: ValidationInfo) -> Any:
    return read_date(cell, spelling_of(info).date_order)


def _read_packed_time(cell: str) -> int:
    """HHMMSS and 3, 6 or 9 decimals. A program that took it for a number has dropped the first zero."""
    digits = cell.strip().removesuffix(".0")
    if digits.isdigit() and len(digits) in (5, 6, 8, 9, 11, 12, 14, 15):
        digits = "0" * (-len(digits) % 3) + digits
        return read_time_of_day(f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}.{digits[6:] or 0}")
    return read_time_of_day(cell)


def _not_firm_condition(cell: str) -> str:
    code = _code(cell)
    if len(code) > 1 or not (code.isascii() and code.isprintable()):
        raise ValueError("is not a quote condition, which is one character")
    return "" if code in _FIRM_CONDITIONS else f"condition {code}"


def _not_firm_mode(cell: str, info: ValidationInfo) -> str:
    mode = read_count(cell, info) if _code(cell) else _FIRM_MODES[0]
    if not 0 <= mode <= 99:
        raise ValueError("is not a quote mode, which is 0 to 99")
    return "" if mode in _FIRM_MODES else f"mode {mode}"


def _cancelled(cell: str) -> str:
    return "cancelled" if _code(cell) == "B" else ""


Day = Annotated[Any, BeforeValidator(_read_day)]
TimeOfDay = Annotated[int, BeforeValidator(read_time_of_day)]
PackedTime = Annotated[int, BeforeValidator(_read_packed_time)]
Price = Annotated[int, _or_zero(read_price)]
Size = Annotated[int, Field(ge=0, le=MAX_QUOTE_SIZE), _or_zero(read_count)]
Code = Annotated[str, StringConstraints(max_length=MAX_NAME_LENGTH), BeforeValidator(_code)]
# Each of these is the reason why a quote cannot be traded with, or empty.
Condition = Annotated[str, BeforeValidator(_not_firm_condition)]
Mode = Annotated[str, BeforeValidator(_not_firm_mode)]
Cancel = Annotated[str, BeforeValidator(_cancelled)]
