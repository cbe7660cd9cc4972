"""Sessions, cross-site requests and limits."""

import asyncio
import re

import httpx
import pytest

from nybx.gateways.live.access_changes import disable_user, reset_password
from nybx.gateways.web import limits
from tests.support import ROOT
from tests.web.sites import PASSWORD, WRITES, opened_site

CANCEL = {"symbol": "XYZ", "id": "RESTING-BUY"}


def log_in(site, wanted="/", password=PASSWORD):
    return site.client.post("/login", params={"next": wanted}, data={"name": "bea", "password": password})


def csrf_header(site):
    return {"x-csrf-token": re.search(r'csrf-token" content="(.*)"', site.client.get("/none").text)[1]}


def test_a_script_logs_in_for_a_token_and_logging_out_ends_it(own_site):
    assert own_site.post(None, "/api/login", name="bea", password="wrong").status_code == 401
    token = own_site.post(None, "/api/login", name="bea", password=PASSWORD).json()["token"]
    own_site.client.headers["authorization"] = f"Bearer {token}"
    assert own_site.client.get("/api/me").json()["member"] == "BUYR"
    own_site.client.post("/api/logout")
    assert own_site.client.get("/api/me").status_code == 401


def test_a_cookie_changes_nothing_without_the_pages_token_or_from_another_site(own_site):
    client = own_site.client
    assert "wrong" in log_in(own_site, password="guess").text and not client.cookies
    assert "HttpOnly" in log_in(own_site).headers["set-cookie"]
    for headers in ({}, {"x-csrf-token": "guess"}, csrf_header(own_site) | {"origin": "http://localhost:1"}):
        assert {client.post(path, json=CANCEL, headers=headers).status_code for path in WRITES} == {403}
    assert client.post("/api/orders/cancel", json=CANCEL, headers=csrf_header(own_site)).is_success


def test_over_tls_the_cookie_is_bound_to_the_host_and_to_tls(template, tmp_path):
    with opened_site(template, tmp_path, secure=True) as site:
        cookie = log_in(site).headers["set-cookie"]
    assert cookie.startswith("__Host-") and "Secure" in cookie


def test_a_login_leads_on_to_our_own_pages_only(own_site):
    assert log_in(own_site, "/tape?symbol=XYZ").headers["location"] == "/tape?symbol=XYZ"
    assert {log_in(own_site, other).headers["location"] for other in ("//a.invalid", "/\\a.invalid")} == {"/"}


def test_a_change_of_access_ends_that_users_sessions_at_once(own_site):
    def statuses():
        return [own_site.get(name, "/api/me").status_code for name in ("bea", "sam", "rex")]

    assert statuses() == [200, 200, 200]
    disable_user(own_site.engine.ledger, "bea")
    reset_password(own_site.engine.ledger, "sam", "another password")
    assert statuses() == [401, 401, 200]


@pytest.mark.parametrize(
    ("clock", "seconds"), [("used", limits.IDLE_SECONDS), ("began", limits.SESSION_SECONDS)]
)
def test_a_session_ends_when_idle_or_old(site, clock, seconds):
    served = site.client.app.state.site
    token = served.sessions.begin(served.access.user("sam"))
    session = served.sessions.find(token)
    setattr(session, clock, getattr(session, clock) - seconds - 1)
    assert served.sessions.find(token) is None


def test_one_session_too_many_ends_the_oldest(site):
    served = site.client.app.state.site
    tokens = [served.sessions.begin(served.access.user("rex")) for _ in range(limits.MAX_SESSIONS + 1)]
    assert [served.sessions.find(token) is None for token in tokens[:2]] == [True, False]


@pytest.mark.parametrize(
    ("host", "status"), [("localhost:8000", 200), ("[::1]:8000", 200), ("a.invalid", 421), ("[", 421)]
)
def test_without_tls_a_strangers_name_for_our_address_is_refused(site, host, status):
    assert site.client.get("/login", headers={"host": host}).status_code == status


def test_a_body_or_an_address_that_is_too_long_is_refused(site):
    def post(name, content):
        return site.client.post("/api/orders", content=content, headers=site.headers(name)).status_code

    over = b" " * (limits.MAX_BODY_BYTES + 1)
    assert post("bea", over) == post("bea", iter([over])) == 413  # declared, and then in chunks
    assert post(None, over[: limits.MAX_LOGIN_BYTES + 1]) == 413
    assert site.get("bea", "/api/tape", symbol="X" * limits.MAX_ADDRESS_BYTES).status_code == 414


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"\xff",
        b"[" * 50_000,
        b"1" * 9_000,
        b'{"id":"a","id":"b"}',
        b'{"\\ud800":1}',
        b'{"trade":1e999999}',
    ],
    ids=range(8),
)
def test_a_body_that_makes_no_sense_is_refused_and_never_a_fault(site, body):
    for path in set(WRITES) - {"/api/quotes", "/api/route-reports"} if body == b"[]" else WRITES:
        name = "bea" if path.startswith("/api/orders") else "opal"
        assert site.client.post(path, content=body, headers=site.headers(name)).status_code == 400, path


def together(site, name, *requests):
    """Requests at once, on the site's own loop."""

    async def gather():
        transport = httpx.ASGITransport(site.client.app)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            client.headers.update(site.headers(name))
            return await asyncio.gather(*(request(client) for request in requests))

    return [answer.status_code for answer in site.client.portal.call(gather)]


def test_a_client_that_stalls_is_dropped_and_holds_up_no_order(site, monkeypatch):
    async def stalled():
        yield b"{"
        await asyncio.Event().wait()

    monkeypatch.setattr(limits, "BODY_SECONDS", 0.2)
    assert together(
        site,
        "bea",
        lambda client: client.post("/api/orders", content=stalled()),
        lambda client: client.post("/api/orders/cancel", json=CANCEL),
    ) == [408, 200]


def test_a_user_cannot_queue_reads_without_end(site):
    statuses = together(
        site, "bea", *[lambda client: client.get("/api/tape")] * (limits.MAX_WAITING_READS + 2)
    )
    assert statuses == [200] * limits.MAX_WAITING_READS + [429] * 2


def test_a_user_who_asks_too_fast_is_refused_and_others_are_not(template, tmp_path):
    with opened_site(template, tmp_path, requests_a_second=1) as site:
        answers = [site.get("bea", "/api/me") for _ in range(10 * limits.BURST_SECONDS)]
        assert answers[0].is_success and answers[-1].status_code == 429 and answers[-1].headers["retry-after"]
        assert site.get("sam", "/api/me").is_success


def test_the_manual_states_each_limit_as_it_is():
    manual = (ROOT / "docs" / "web.md").read_text().partition("## Limits")[2]
    for name in ("MAX_BATCH", "REQUESTS_A_SECOND", "MAX_ROWS", "MAX_WAITING_READS", "MAX_SESSIONS"):
        assert f" {getattr(limits, name):,} " in manual
