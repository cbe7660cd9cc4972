import csv
import gzip
import re
from datetime import datetime

import pytest

from tests.files.reading import COMMANDS, HEADER, ORDER, ROWS, SESSION, as_csv, as_json, edited, workbook

CSV, JSON = as_csv(ROWS), as_json(SESSION)
GERMAN = as_csv(ROWS, delimiter=";").replace("20.0", "20,0").replace("10000", "10.000")
SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
}
TABLES = {
    "semicolons and decimal commas": GERMAN,
    "tabs": as_csv(ROWS, delimiter="\t"),
    "pipes": as_csv(ROWS, delimiter="|"),
    "all quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "spaces": CSV.replace(",", " , "),
    "a title": as_csv([["Orders, by symbol", ""], [], *ROWS]),
    "empty rows": as_csv([*ROWS[:3], [""] * len(HEADER), *ROWS[3:]]),
    "the header again": as_csv([*ROWS[:3], HEADER, *ROWS[3:]]),
    "headings in words": as_csv([[name.replace("_", " ").title() for name in HEADER], *ROWS[1:]]),
    "words in any case": CSV.replace("sell_short", "Sell Short")
    .replace("order", "ORDER")
    .replace("True", "yes"),
    "dressed numbers": CSV.replace("10000", '"10,000"').replace("20.05", "$20.05").replace("5000", "5000.0"),
    "row numbers": as_csv([[number - 1 if number else "", *row] for number, row in enumerate(ROWS)]),
    "empty cells left off": re.sub(",+\n", "\n", CSV),
    "a delimiter after each row": as_csv([HEADER, *([*row, ""] for row in ROWS[1:])]),
}


def typed(name, value):
    if name == "at":
        return datetime.fromisoformat(value)
    return float(value) if value and name in ("price", "previous_close") else value


CELLS = [HEADER, *([typed(name, fields.get(name)) for name in HEADER] for fields in SESSION)]


@pytest.mark.parametrize("text", [CSV, JSON], ids=["csv", "json"])
@pytest.mark.parametrize("way", SAVED)
def test_a_session_is_the_same_however_it_is_saved(files, text, way):
    assert files.read(SAVED[way](text)) == COMMANDS


@pytest.mark.parametrize("way", TABLES)
def test_a_table_is_the_same_however_it_is_laid_out(files, way):
    assert files.read(TABLES[way]) == COMMANDS


def test_a_guessed_code_page_and_a_skipped_title_are_noted(files):
    source = files.open(TABLES["a title"].encode("cp1252"))
    assert [line for line, _ in source] == [4, 5, 6, 7, 8]
    assert "lines above the header skipped: 1" in source.notes
    assert any("Windows-1252" in note for note in source.notes)


def test_another_alphabet_asks_for_its_code_page(files):
    content = CSV.replace("Société", "Биржа").encode("cp1251")
    assert re.fullmatch("input, line 2: .* --encoding", files.refusal(content))
    assert files.read(content, encoding="cp1251")[0].member == "Биржа"
    assert "--encoding 'zip' is not an encoding" in files.refusal(content, encoding="zip")


def test_a_stray_byte_does_not_turn_unicode_into_a_code_page(files):
    assert "line 1: is not utf-8 text" in files.refusal(b"# \xe9\n" + JSON.encode())


def test_a_json_number_never_passes_through_a_float(files):
    assert files.read(as_json([ORDER]).replace('"20.05"', "9999999.0001"))[0].terms.price == 99_999_990_001
    assert "finer than" in files.refusal(as_json([ORDER]).replace('"20.05"', "20.0500000000000000001"))


def test_json_may_have_comments_and_commas_in_its_strings(files):
    assert files.read("# mine\n" + as_json([ORDER | {"id": 'a,"{['}]))[0].id == 'a,"{['


def test_none_in_a_table_takes_a_term_away_but_is_also_a_routing_and_an_id(files):
    text = (
        "at,type,symbol,id,member,mtv,peg,routing,price\n2012-10-01 10:00,replace,X,null,M,None,NULL,none,\n"
    )
    (replace,) = files.read(text)
    assert (replace.id, replace.changes) == ("null", {"mtv": None, "peg": None, "routing": "none"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace(",mtv,", ",mvt,"), "input, line 1: unknown column 'mvt'; did you mean mtv?"),
        (CSV.replace(",mtv,", ",Price,"), "input, line 1: there are two columns for price"),
        (CSV.replace(",mtv,", ",,"), "input, line 4: '5000' is in column 10, which has no heading"),
        (CSV.replace("10000", "10,500"), "input, line 4: has 14 cells where 13 are expected"),
        (CSV.replace("b1", '"b1', 1), "input, line 4: opens a double quote that it does not close"),
        (CSV[: CSV.index(",5000")], "input, line 4: has only 9 of its 13 cells: is it cut short?"),
        (GERMAN.replace("20,05", "20.05"), "input, line 4: quantity '10.000' could be 10000 or 10"),
        (JSON.replace('"mtv"', '"price"'), "input, line 3: price is given twice"),
        (JSON.replace("5000", "[5000, 1]"), "input, line 3: holds a nested"),
        (JSON.replace("5000", "NaN"), "input, line 3: mtv NaN is out of range"),
        (JSON[:-5], "input, line 5: is not valid JSON"),
        ("oops\n" + JSON, "input, line 1: 'oops' is not a command"),
        (f"[{as_json([ORDER]).strip()}]", "one whole {...} object on each line"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_line_is_named_with_its_cause(files, text, message):
    assert message in files.refusal(text)


@pytest.mark.parametrize("decimal_mark", [None, "comma"])
def test_a_workbook_gives_the_numbers_and_times_that_were_typed(files, decimal_mark):
    content = workbook(Notes=[["Read me"]], Orders=[["Monday"], [], *CELLS])
    source = files.open(content, decimal_mark=decimal_mark)
    assert list(source) == list(enumerate(COMMANDS, 4))
    assert "read from the sheet 'Orders', and not 'Notes'" in source.notes


def test_a_workbook_with_two_sessions_asks_which(files):
    content = workbook(Monday=CELLS[:2], Tuesday=CELLS)
    assert "choose from 'Monday', 'Tuesday' with --sheet" in files.refusal(content)
    assert files.read(content, sheet="tuesday") == COMMANDS
    assert "has no sheet 'Friday'" in files.refusal(content, sheet="Friday")


def test_a_formula_counts_by_its_saved_result_and_is_refused_without_one(files):
    content = workbook(Orders=[["=2500*2" if cell == 5000 else cell for cell in row] for row in CELLS])
    assert "line 4: this row of the sheet 'Orders' has a formula with no saved result" in files.refusal(
        content
    )
    assert (
        files.read(edited(content, lambda xml: re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>5000</v>", xml)))
        == COMMANDS
    )
