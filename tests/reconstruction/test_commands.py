"""The commands, on the example that the manual uses."""

import csv
import re
from html.parser import HTMLParser

import pytest

from tests.support import ROOT, make_ledger, nybx, report, session


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    assert nybx("run", ROOT / "examples" / "dispute.csv", "--ledger", folder).status == 0
    return folder


@pytest.fixture
def ledger(example, monkeypatch, tmp_path):
    monkeypatch.setenv("NYBX_LEDGER", str(example))
    monkeypatch.chdir(tmp_path)
    return example


def fills(*arguments):
    [outcome] = report("whatif", "XYZ", *arguments)
    assert outcome["reproduced"]
    return [
        (each["change"], each["sell_order"], each["quantity"], each["price"]) for each in outcome["fills"]
    ]


def test_removing_an_order_loses_the_fills_that_hung_on_it_and_leaves_the_ledger_untouched(ledger):
    before = nybx("seal").out
    lost = [("lost", "B2", 60_000, "42.155"), ("lost", "D2", 38_000, "42.18"), ("lost", None, 2_000, "42.17")]
    assert fills("D2", "--remove") == lost
    assert fills("B2", "--remove", "--at", "10:06") == lost
    assert nybx("seal").out == before


def test_changing_a_term_shows_the_fills_gained_and_lost(ledger):
    assert fills("D2", "--set", "mtv=") == [
        ("lost", "D2", 38_000, "42.18"),
        ("gained", "C2", 30_000, "42.16"),
        ("gained", "D2", 8_000, "42.18"),
    ]
    assert fills("D2", "--set", "price=42.18") == []


def test_a_smaller_route_is_answered_by_the_recorded_report(tmp_path):
    script = """
        10:00 quote venue=ARCA ask=20.10 ask_size=500
        10:01 order B buy 500 book=dbk
        10:02 route_report B venue=ARCA filled=400
    """
    folder = make_ledger(tmp_path, session(script), "--broker", "manual")
    changed = fills("B", "--set", "quantity=300", "--ledger", folder)
    assert changed == [("lost", None, 400, "20.10"), ("gained", None, 300, "20.10")]


def test_steps_include_both_instants(ledger):
    rows = report("steps", "xyz", "--since", "10:03:05", "--until", "10:03:30", "--no-quotes")
    assert [row["type"] for row in rows] == ["nbbo_changed", "pegs_repriced", "order_accepted"]


@pytest.mark.parametrize(
    ("command", "column"),
    [
        ("history XYZ A1", "working_price"),
        ("explain XYZ-42", "sentence"),
        ("market XYZ --event 36", "shares"),
        ("auction XYZ --kind open", "rank"),
        ("whatif XYZ D2 --remove", "change"),
    ],
)
def test_every_answer_comes_as_a_table_as_json_and_as_csv(ledger, command, column):
    assert nybx(*command.split()).out
    assert report(*command.split())[0]
    assert next(csv.DictReader(nybx(*command.split(), "--format", "csv").out.splitlines()))[column]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["explain", "XYZ"], "is not a trade's id, such as XYZ-123"),
        (["explain", "XYZ-41"], "there is no trade XYZ-41"),
        (["explain", "XYZ-42", "--at", "10:00"], "go with an order"),
        (["explain", "XYZ-42", "--member", ""], "needs a member's name"),
        (["explain", "XYZ", "D2", "--member", "ALFA"], "there is no order D2 of ALFA"),
        (["history", "XYZ", "D2", "--member", "ALFA", "--owner", "DLTA"], "leave out --owner"),
        (["history", "ABC", "D2"], "has no symbol ABC"),
        (["market", "XYZ", "--event", "999"], "has events 1 to 50"),
        (["market", "XYZ", "--event", "9", "--at", "10:00"], "not both"),
        (["auction", "XYZ", "--kind", "reopen"], "no reopen to show"),
        (["whatif", "XYZ", "D2"], "either --remove or --set"),
        (["whatif", "XYZ", "D2", "--set", "colour=red"], "NAME is one of"),
        (["whatif", "XYZ", "D2", "--set", "price=cheap"], "price"),
        (["whatif", "XYZ", "D2", "--set", "quantity="], "quantity"),
        (["whatif", "XYZ", "D2", "--set", "quantity=50"], "odd_lot"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(ledger, arguments, words):
    outcome = nybx(*arguments)
    assert outcome.status == 2
    assert words in outcome.error


def test_an_id_that_two_members_or_two_days_share_must_be_narrowed(tmp_path):
    script = "10:00 order A buy 100 19\n10:01 order A sell 200 21\n2012-10-02T10:00 order A sell 300 21"
    asking = "explain", "XYZ", "A", "--ledger", make_ledger(tmp_path, session(script))
    assert "choose with --owner or --date" in nybx(*asking).error
    assert report(*asking, "--member", "BUYR")[0]["side"] == "buy"
    [why] = report(*asking, "--owner", "SELR", "--date", "2012-10-01", "--at", "11:00")
    assert why["open"] == 200


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_a_report_stands_alone_and_carries_a_seal_that_verifies(ledger, tmp_path):
    assert nybx("dispute", "XYZ-42").status == 0
    page = Page(tmp_path / "XYZ-42-regulator.html")
    assert {"svg", "circle"} <= page.tags
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}
    assert "CHRL's C2 was skipped" in page.text
    assert nybx("verify", "--seal", re.search(r"\d+-[0-9a-f]{32}", page.text)[0]).status == 0


def test_a_report_shows_a_users_text_as_text(tmp_path):
    markup = "<script>alert(1)</script>"
    script = f"10:00 order '{markup}' sell 500 20.00\n10:01 order B buy 500 20.00"
    options = "--ledger", make_ledger(tmp_path, session(script))
    [trade] = report("trades", *options)
    assert nybx("bust", trade["trade"], "--reason", "</style><img src=x>", *options).status == 0
    for subject in ([trade["trade"]], ["XYZ", markup]):
        assert nybx("dispute", *subject, "-o", tmp_path / "report.html", *options).status == 0
        page = Page(tmp_path / "report.html")
        assert not page.tags & {"script", "img"}
        assert markup in page.text
        assert "</style><img src=x>" in page.text


def test_a_report_overwrites_nothing_but_a_report(ledger, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    assert nybx("dispute", "XYZ-42", "-o", notes).status == 2
    assert notes.read_text() == "mine"
