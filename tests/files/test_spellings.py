from datetime import date

import pytest

from nybx.domain.errors import InputError
from nybx.domain.times import parse_time
from nybx.gateways.files.session import SessionParser
from nybx.gateways.files.spelling import Spelling


def read(name, written, **spelling):
    return SessionParser(Spelling(**spelling)).columns[name][written]


@pytest.mark.parametrize(
    "written",
    ["10,000", "10000.0", " 10 000 ", "10\xa0000", "10'000", "1E+04", "+10000", "10.000,00", "10,000.00"],
)
def test_shares_may_be_grouped_or_carry_empty_decimals(written):
    assert read("quantity", written) == 10_000


@pytest.mark.parametrize(
    "written", ["$1,020.50", "1020,5", "1.020,50", "1 020,50 $", "USD 1020.500", "1.0205e3"]
)
def test_a_price_may_have_a_dollar_sign_and_either_decimal_mark(written):
    assert read("price", written) == 10_205_000


@pytest.mark.parametrize(
    "written", ["1,00,0", "10,00.5", "1.2.3", "1,000,5", "20 05", "€20", "1_000", ".", "5k"]
)
def test_a_misshapen_number_is_refused(written):
    with pytest.raises(InputError, match="is not a"):
        read("price", written)


@pytest.mark.parametrize(
    ("name", "written", "likely_mark"),
    [
        ("price", "20,125", "point"),
        ("price", "20.125", "comma"),
        ("quantity", "10.000", "point"),
        ("quantity", "10,000", "comma"),
        ("quantity", "10,000", None),
    ],
)
def test_a_number_with_two_readings_asks_for_the_decimal_mark(name, written, likely_mark):
    with pytest.raises(InputError, match=r"could be .* --decimal-mark"):
        read(name, written, likely_mark=likely_mark)


def test_the_decimal_mark_settles_a_number_with_two_readings():
    assert read("price", "20,125", decimal_mark="comma") == 201_250
    assert read("price", "20,125", decimal_mark="point") == 201_250_000
    assert read("quantity", "10.000", decimal_mark="comma") == 10_000


@pytest.mark.parametrize(
    "written",
    [
        "2012-10-25 14:30",
        "2012/10/25 14:30:00",
        "20121025 14:30:00,000",
        "10/25/2012 2:30 PM",
        "10/25/12 2:30:00 p.m.",
        "25/10/2012 14:30",
        "25.10.2012 14:30",
        "25-Oct-12 14:30",
        "25OCT2012:14:30:00",
        "Thursday, October 25th, 2012, 2:30 PM",
        "Thu, 25 Oct 2012 18:30:00 GMT",
        "2012-10-25T18:30:00.000Z",
        "2012-10-25 20:30:00 +0200",
        "2012-10-25 14:30 EDT",
    ],
)
def test_a_time_may_be_spelt_in_the_usual_ways(written):
    assert read("at", written) == parse_time("2012-10-25T14:30:00")


def test_twelve_at_night_and_at_noon_are_told_apart():
    assert read("at", "2012-10-25 12:05 AM") == parse_time("2012-10-25T00:05:00")
    assert read("at", "2012-10-25 12:05 PM") == parse_time("2012-10-25T12:05:00")


def test_a_date_with_two_readings_asks_for_the_date_order():
    with pytest.raises(
        InputError, match=r"2012-10-01 \(--date-order mdy\) or 2012-01-10 \(--date-order dmy\)"
    ):
        read("at", "10/01/2012 10:00")
    assert read("at", "10/01/2012 10:00", date_order="dmy") == parse_time("2012-01-10T10:00:00")


def test_a_time_of_day_alone_needs_the_date():
    with pytest.raises(InputError, match="--date"):
        read("at", "9:30:00")
    assert read("at", "9:30:00.5", day=date(2012, 10, 1)) == parse_time("2012-10-01T09:30:00.5")


@pytest.mark.parametrize("written", ["30:00.0", "41183.125", "2012-10-01 10:00 CET", "2012-10-01 10:00.5"])
def test_a_time_that_a_spreadsheet_has_mangled_or_an_unknown_zone_is_refused(written):
    with pytest.raises(InputError, match="is not a date and time"):
        read("at", written, day=date(2012, 10, 1))
