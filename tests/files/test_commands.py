import json
import pickle
from decimal import Decimal
from pathlib import Path

import pytest

from nybx.domain import commands
from nybx.domain.errors import InputError
from nybx.domain.terms import Terms
from nybx.domain.times import BEGINNING, parse_time
from nybx.gateways.files import ReadOptions, format_command, parse_command, parse_field
from nybx.gateways.files.session import FIELDS, FORMS
from tests.files.reading import ORDER

TESTS = Path(__file__).parents[1]
AT = parse_time(ORDER["at"])
REPLACE = {"at": ORDER["at"], "type": "replace", "symbol": "XYZ", "id": "b1", "member": "M"}


def test_an_order_has_its_price_and_time_as_integers():
    expected = commands.EnterOrder(AT, "XYZ", "Société", "b1", Terms("buy", 10_000, 200_500))
    assert parse_command(ORDER) == expected


def test_terms_that_make_no_sense_together_are_left_for_the_rulebook_to_reject():
    odd = {"book": "dbk", "mtv": 5, "peg_offset": 5, "tif": "gtt", "quantity": 7, "price": "20.0051"}
    assert parse_command(ORDER | odd).terms == Terms("buy", 7, 200_051, "dbk", "gtt", mtv=5, peg_offset=5)


def test_a_replace_holds_just_what_changes_and_null_takes_a_term_away():
    replace = parse_command(REPLACE | {"price": "20.10", "mtv": None, "tif": None, "peg": "", "error": True})
    assert (replace.changes, replace.error) == ({"price": 201_000, "mtv": None, "tif": "day"}, True)


def test_a_replace_is_the_same_whatever_the_order_of_its_fields():
    assert list(parse_command(REPLACE | {"price": 1, "quantity": 100}).changes) == ["quantity", "price"]


def test_symbols_and_venues_are_upper_case_while_ids_keep_their_case():
    quote = parse_command({"at": ORDER["at"], "type": "Quote", "symbol": " brk \xa0a", "venue": "p"})
    assert (quote.symbol, quote.venue) == ("BRK A", "ARCA")
    assert parse_field("id", " aB ") == "aB"


def test_an_accent_is_the_same_name_however_it_is_composed():
    assert parse_field("member", "Socie\u0301te\u0301") == "Société"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (ORDER | {"mvt": 5}, "unknown field 'mvt'; did you mean mtv?"),
        (ORDER | {"mvt": None}, "unknown field 'mvt'"),
        (ORDER | {"user": "someone"}, "unknown field 'user'"),
        (ORDER | {"Price": "1"}, "price is given twice"),
        (ORDER | {"bid": "1"}, "bid '1' does not belong in a command of type order"),
        (ORDER | {"type": "ordr"}, "type 'ordr' should be one of member, list"),
        (ORDER | {"symbol": None, "side": ""}, "symbol, side must be given in a command of type order"),
        (ORDER | {"side": "sell+"}, "side 'sell+' should be 'buy', 'sell'"),
        (ORDER | {"symbol": "XYZ."}, "symbol 'XYZ.' ends in a stray punctuation mark"),
        (ORDER | {"quantity": 0}, "quantity 0 should be greater than or equal to 1"),
        (ORDER | {"quantity": "1.5"}, "quantity '1.5' is not a whole number"),
        (ORDER | {"quantity": 10**8 + 1}, "quantity 100000001 is above the limit of 100,000,000"),
        (ORDER | {"quantity": [1]}, "quantity [...] is not a number"),
        (ORDER | {"price": 0}, "price 0 should be greater than 0"),
        (ORDER | {"price": "-1"}, "price '-1' is negative"),
        (ORDER | {"price": 20.05}, "price 20.05 is a float"),
        (ORDER | {"price": "20.00001"}, "price '20.00001' is finer than $0.0001"),
        (ORDER | {"price": "10000001"}, "price '10000001' is above the limit of $10,000,000"),
        (ORDER | {"price": Decimal("1e999999")}, "price 1E+999999 is out of range"),
        (ORDER | {"price": Decimal("sNaN")}, "price sNaN is out of range"),
        (ORDER | {"g_order": "maybe"}, "g_order 'maybe' should be true or false"),
        (ORDER | {"id": "x" * 65}, "is longer than the limit of 64 characters"),
        (ORDER | {"id": "a\x1b[2J"}, r"id 'a\x1b[2J' holds a control character"),
        (ORDER | {"id": "a\ud800"}, r"id 'a\ud800' holds a control character"),
        (ORDER | {"id": "1.23457E+11"}, "a spreadsheet has rounded"),
        (ORDER | {"at": "2012-10-01"}, "at '2012-10-01' is not a date and time"),
        (ORDER | {"at": "2012-10-01T25:00:00.5"}, "at '2012-10-01T25:00:00.5' is not a real time of day"),
        (ORDER | {"at": "2012-02-30T10:00:00"}, "is not a real date"),
        (ORDER | {"at": 1349100000}, "at 1349100000 is not a date and time"),
        (REPLACE | {"quantity": None}, "quantity is null, but every order has one"),
        (REPLACE | {"type": "route_report", "venue": "dbk", "filled": 0}, "cannot name an away venue"),
    ],
)
def test_a_bad_field_is_named_with_its_value_and_the_cause(fields, message):
    with pytest.raises(InputError) as refused:
        parse_command(fields)
    assert message in str(refused.value)


def test_true_is_no_quantity_even_after_a_quantity_of_one():
    assert parse_command(ORDER | {"quantity": 1}).terms.quantity == 1
    with pytest.raises(InputError, match="quantity True is not a number"):
        parse_command(ORDER | {"quantity": True})


def test_every_command_of_the_cases_can_be_written_and_read_back():
    sessions = [json.loads(path.read_text())["commands"] for path in TESTS.glob("cases/*/*.json")]
    parsed = [parse_command(fields) for session in sessions for fields in session]
    assert len(parsed) > 2000
    assert [parse_command(json.loads(json.dumps(format_command(each)))) for each in parsed] == parsed


@pytest.mark.parametrize(
    "command",
    [
        commands.EnrolMember(BEGINNING, "", "M", "C", "S", dmm=True, nybx_access=False),
        commands.ListSymbol(AT, "XYZ", 1, 10, "manual", "M"),
        commands.ReplaceOrder(AT, "XYZ", "M", "1", {"mtv": None, "expire_at": AT, "tif": "day"}, error=True),
        commands.AdvanceClock(parse_time("2012-11-04T01:30:00-05:00"), ""),
        commands.DelistSymbol(AT, "XYZ"),
    ],
)
def test_writing_a_command_loses_nothing(command):
    assert parse_command(format_command(command)) == command


def test_options_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(ReadOptions(sizes="lots"))) == ReadOptions(sizes="lots")


def test_the_manual_names_every_command_and_field():
    manual = (TESTS.parent / "docs" / "session-files.md").read_text()
    assert [name for name in (*FORMS, *FIELDS) if f"`{name}`" not in manual] == []
