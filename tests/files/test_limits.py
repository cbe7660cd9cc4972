"""Past a limit comes a refusal, from a process that is short of both memory and time."""

import gzip
import subprocess
import sys

import pytest

from tests.files.reading import ORDER, ROWS, WRDS, as_csv, as_json, edited, workbook

CAPPED_READER = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
from nybx.domain.errors import InputError
from nybx.gateways.files import ReadOptions, open_source
try:
    for _ in open_source(pathlib.Path(sys.argv[1]), ReadOptions()).by_time():
        pass
except InputError as error:
    print(error)
"""
LINE = as_json([ORDER]).encode()


def gigabyte_of(filler, after=b""):
    return gzip.compress(after) + gzip.compress(filler * 2**20) * 1024


def sheet_with(xml):
    return edited(workbook(Orders=ROWS), lambda sheet: sheet.replace(b"</sheetData>", xml + b"</sheetData>"))


def entity_bomb():
    entities = "".join(f'<!ENTITY e{depth + 1} "{f"&e{depth};" * 10}">' for depth in range(10))
    doctype = f'<!DOCTYPE worksheet [<!ENTITY e0 "ha">{entities}]><worksheet'.encode()
    content = sheet_with(b'<row><c t="inlineStr"><is><t>&e10;</t></is></c></row>')
    return edited(content, lambda sheet: sheet.replace(b"<worksheet", doctype))


BEYOND = {
    "a line of a gigabyte": (lambda: gigabyte_of(b"x", LINE), "line 2: is longer than the limit of 65,536"),
    "a gigabyte of blank lines": (lambda: gigabyte_of(b"\n", LINE), "limit of 200 times its size"),
    "a gigabyte of blank rows": (lambda: gigabyte_of(b"\n", WRDS.encode()), "limit of 200 times its size"),
    "deep nesting": (lambda: b'{"at":' + b"[" * 30_000 + b"]" * 30_000 + b"}", "line 1: holds a nested"),
    "a long number": (lambda: LINE.replace(b"10000", b"9" * 60_000), "line 1: holds a number that is out of"),
    "a wide header": (lambda: as_csv([ROWS[0] + ["x"] * 20_000]), "line 1: has more than the limit of 1,024"),
    "a wide row": (lambda: as_csv([ROWS[0], ["1"] * 20_000]), "line 2: has more than the limit of 1,024"),
    "a workbook that swells": (lambda: sheet_with(b"<row/>" * 3_000_000), "or of 50 times its size"),
    "a far row": (lambda: sheet_with(b'<row r="2000000000"/>'), "beyond the limit of 1,048,576 rows"),
    "a far column": (lambda: sheet_with(b'<row><c r="XFD7"/></row>'), "limit of 1,024 columns"),
    "XML entities that multiply": (entity_bomb, "cannot be read as a workbook"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("case", BEYOND)
def test_input_beyond_a_limit_is_refused_within_a_cap_on_memory_and_time(files, case):
    make, message = BEYOND[case]
    command = [sys.executable, "-c", CAPPED_READER, files.write(make())]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert message in done.stdout
