import json

import pytest

from tests.auditor.faults import PRICES
from tests.auditor.planting import planted
from tests.support import make_ledger, nybx, session

CROSSES = """
    03:00 list previous_close=20.00 symbol=ABC
    10:00 quote venue=ARCA bid=20.00 bid_size=100 ask=20.04 ask_size=100
    10:01 order S sell 500 20.00
    10:02 order B buy 500 20.04
"""


@pytest.fixture
def faulty_ledger(tmp_path):
    with planted(PRICES[0]):
        return make_ledger(tmp_path, session(CROSSES))


def test_a_sound_ledger_passes_in_every_format(demo_ledger):
    table, as_json, as_csv = (
        nybx("audit", "--ledger", demo_ledger, "--format", name) for name in ("table", "json", "csv")
    )
    assert (table.status, as_json.status, as_csv.status) == (0, 0, 0)
    assert "no rule is broken" in table.out
    assert json.loads(as_json.out) == []
    assert as_csv.out.split() == ["rule,at,symbol,event,detail"]


def test_a_finding_gives_its_rule_and_its_place_and_exits_1(faulty_ledger):
    outcome = nybx("audit", "--ledger", faulty_ledger, "--format", "json")
    assert outcome.status == 1
    assert json.loads(outcome.out)[0] == {
        "rule": "M2",
        "at": "2012-10-01T10:02:00.000000000",
        "symbol": "XYZ",
        "event": 10,
        "detail": "the cross price is 20.00, not 20.02",
    }
    table = nybx("audit", "--ledger", faulty_ledger)
    assert table.status == 1
    assert "the cross price is 20.00, not 20.02" in table.out


def test_an_audit_can_be_of_one_symbol(faulty_ledger):
    statuses = [
        nybx("audit", "--ledger", faulty_ledger, "--symbol", each).status for each in ("abc", "XYZ", "NO")
    ]
    assert statuses == [0, 1, 2]


def test_an_audit_of_a_mistyped_ledger_creates_nothing(tmp_path):
    assert nybx("audit", "--ledger", tmp_path / "none").status == 2
    assert list(tmp_path.iterdir()) == []
