"""Small files, and short ways to read them."""

import csv
import io
import json
import zipfile

import openpyxl
import pytest

from nybx.domain.errors import InputError
from nybx.gateways.files import ReadOptions, open_source, parse_command

ORDER = {
    "at": "2012-10-01T10:00:01",
    "type": "order",
    "symbol": "XYZ",
    "id": "b1",
    "member": "Société",
    "side": "buy",
    "quantity": 10000,
    "price": "20.05",
}
SESSION = [
    {"at": "2012-10-01T03:00:00", "type": "member", "member": "Société"},
    {"at": "2012-10-01T03:00:00", "type": "list", "symbol": "XYZ", "previous_close": "20.00"},
    ORDER | {"mtv": 5000, "mtv_restricted": True},
    ORDER | {"id": "s1", "side": "sell_short", "price": "20.005", "peg": "primary", "peg_offset": -1},
    {"at": "2012-10-01T13:00:00.25", "type": "cancel", "symbol": "XYZ", "id": "b1", "member": "Société"},
]
COMMANDS = [parse_command(fields) for fields in SESSION]
HEADER = list(dict.fromkeys(name for fields in SESSION for name in fields))
ROWS = [HEADER, *([str(fields.get(name, "")) for name in HEADER] for fields in SESSION)]

WRDS_HEADER = "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,QU_CANCEL,SYM_ROOT,SYM_SUFFIX\n"
WRDS = WRDS_HEADER + (
    "20121001,9:30:00.029,P,20.0,5,20.1,12,R,1,,XYZ,\n20121001,9:30:01,T,20.01,1,0.0,0,R,2,,XYZ,\n"
)


def as_json(session):
    return "".join(json.dumps(fields, ensure_ascii=False) + "\n" for fields in session)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, edit):
    """The workbook with the XML of its sheets changed."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "worksheets/" in name else old.read(name))
    return result.getvalue()


class Files:
    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name="input"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def open(self, content, name="input", wanted=None, **options):
        return open_source(self.write(content, name), ReadOptions(**options), wanted)

    def read(self, content, name="input", **options):
        return [command for _, command in self.open(content, name, **options)]

    def refusal(self, content, name="input", **options):
        with pytest.raises(InputError) as refused:
            self.read(content, name, **options)
        return str(refused.value).removeprefix(f"{self.folder}/")
