"""Past a limit comes a quick refusal, and other members trade on."""

import asyncio
import socket

from nybx.gateways.fix import limits, outbox
from nybx.gateways.fix.wire import encode, sending_time
from tests.fix.client import Client, frame, pick
from tests.fix.echo import echoing
from tests.live.hurried import run_hurried


def test_a_message_that_is_too_long_ends_the_session(bea):
    answer = bea.order("B1", "buy", 1000, "20.00", {58: "x" * limits.MAX_BODY_BYTES})
    assert pick(answer, 35, 58) == ("5", "A message is longer than 8192 bytes")
    assert bea.receive() is None


def test_a_flood_is_logged_out_and_what_was_not_taken_is_asked_for_again(venue, bea, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MESSAGES_A_SECOND", 50)
    bea.socket.sendall(b"".join(frame("0", "bea", 2 + index, {}) for index in range(80)))
    bea.next_out += 80
    assert bea.receive()[58] == "More than 50 messages in a second"
    bea.log_on(venue.port)
    assert pick(bea.receive(), 35, 7) == ("2", "52")


def test_connections_that_do_not_log_on_are_limited_but_sessions_go_on(venue, bea):
    idle = [Client("idle").connect(venue.port) for _ in range(limits.MAX_PENDING_LOGONS + 1)]
    assert idle[-1].receive() is None
    assert bea.order("B1", "buy", 1000, "20.00")[39] == "0"
    for each in idle:
        each.close()


def test_connections_are_limited_in_all(venue, bea, sam, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONNECTIONS", 2)
    assert Client("ben").connect(venue.port).receive() is None


def test_what_is_not_fix_is_hung_up_on(venue):
    stranger = Client("stranger").connect(venue.port)
    stranger.socket.sendall(b"GET / HTTP/1.1\r\n" * 2_000)
    assert stranger.receive() is None


def test_a_connection_has_ten_seconds_to_log_on(tmp_path):
    async def wait():
        async with echoing(tmp_path, "NYBX") as (_, port):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(b"8=FIX.4.2\x019=70\x0135=A")
            assert await reader.read() == b""
            writer.close()
            return asyncio.get_running_loop().time()

    assert 10 <= run_hurried(wait()) < 11


def test_a_gap_that_stays_open_is_asked_for_again(tmp_path):
    async def converse():
        async with echoing(tmp_path, "NYBX", "bea") as (_, port):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(frame("A", "bea", 1, {98: 0, 108: 30}))
            for sequence in range(5, 9):
                writer.write(frame("0", "bea", sequence, {}))
                await asyncio.sleep(4)
            writer.write(frame("5", "bea", 9, {}))
            said = await reader.read()
            writer.close()
            return said

    assert run_hurried(converse()).count(b"\x017=2\x0116=0\x01") == 2


def test_a_client_that_does_not_read_is_dropped_and_gets_its_reports_by_resend(
    venue, bea, sam, monkeypatch, caplog
):
    monkeypatch.setattr(outbox, "MAX_BACKLOG_BYTES", 50_000)
    bea.order("B1", "buy", 1000, "20.05")
    bea.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
    while "does not read" not in caplog.text:
        assert bea.next_out < 10_000
        try:
            bea.socket.sendall(
                encode("1", bea.next_out, "bea", "NYBX", sending_time(), ["112=" + "x" * 8_000])
            )
        except ConnectionError:
            break
        bea.next_out += 1
        assert sam.status("S0")[103] == "5"
    sam.order("S1", "sell", 1000, "19.95")
    assert sam.receive()[39] == "2"
    bea.log_on(venue.port)
    bea.send("4", {36: bea.next_out + 1})
    assert [each[39] for each in bea.missed() if each[35] == "8"] == ["2"]
