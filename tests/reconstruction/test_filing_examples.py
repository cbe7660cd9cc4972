"""The reasons that SR-NYSE-2008-119 gives for its examples 2 and 2(a) to 2(d)."""

import pytest

from tests.reconstruction.ledgers import about_order, about_trade, case, record, said


def shares(explanation):
    return [(rung["id"], rung["shares"], rung["outcome"]) for rung in explanation["ladder"]]


def test_2_the_first_buyer_cannot_trade_because_its_own_mtv_is_not_met(tmp_path):
    why = about_order(record(tmp_path, case("filing-priority-2")), "B1")
    assert (why["reason"], why["within_reach"]) == ("mtv_not_met", 450_000)
    assert "MTV 500,000; 450,000 within reach (M4)" in said(why)


@pytest.mark.parametrize(("order", "left_out"), [("B2", ["S1"]), ("S1", ["B1"]), ("S2", ["B1", "B2"])])
def test_2_the_others_have_enough_liquidity_but_the_contra_mtvs_are_not_met(tmp_path, order, left_out):
    why = about_order(record(tmp_path, case("filing-priority-2")), order)
    assert why["reason"] == "contra_mtv"
    assert [(each["id"], each["why"]) for each in why["left_out"]] == [(each, "mtv") for each in left_out]
    assert "There is enough on the other side" in said(why)


def test_2a_a_third_seller_meets_the_first_buyers_mtv(tmp_path):
    why = about_trade(record(tmp_path, case("filing-priority-2a")))
    assert shares(why) == [("S1", 400_000, "taken"), ("S2", 50_000, "taken"), ("S3", 50_000, "taken")]
    assert "accepted SELR's S3" in said(why)
    assert "The MTV of BUYR's B1, 500,000, was met by the 500,000 placed (M4)." in why["sentences"]


def test_2b_three_older_orders_are_bypassed_because_mtvs_prevent_them_from_trading(tmp_path):
    why = about_trade(record(tmp_path, case("filing-priority-2b")))
    assert (why["buy"]["id"], why["sell"]["id"]) == ("B3", "S2")
    assert [each["id"] for each in why["bypassed"]] == ["B1", "B2", "S1"]
    for each, mtv in zip(why["bypassed"], ("500,000", "300,000", "400,000"), strict=True):
        assert each["sentence"] in why["sentences"]
        assert "bypassed" in each["sentence"]
        assert f"MTV {mtv};" in each["sentence"]


def test_2c_the_older_seller_keeps_its_priority_when_two_buyers_together_meet_its_mtv(tmp_path):
    why = about_trade(record(tmp_path, case("filing-priority-2c")))
    assert shares(why) == [("B2", 300_000, "taken"), ("B3", 100_000, "taken")]
    assert "The MTV of SELR's S1, 400,000, was met" in said(why)
    assert "SELR's S1 kept its price/time priority over SELR's S2" in said(why)


@pytest.mark.parametrize("trade", [0, 1])
def test_2d_a_seller_is_skipped_because_it_would_leave_the_buyer_at_450_000(tmp_path, trade):
    why = about_trade(record(tmp_path, case("filing-priority-2d")), trade)
    assert shares(why) == [("S1", 400_000, "taken"), ("S2", 0, "skipped"), ("S3", 100_000, "taken")]
    assert (
        "SELR's S2 was skipped: with its 50,000, BUYR's B1 would have placed only 450,000, short of its MTV "
        "of 500,000, since the other 50,000 could not come from SELR's S3 (MTV 100,000) (M4)."
    ) in why["sentences"]
