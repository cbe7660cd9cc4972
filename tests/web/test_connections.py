import socket
import threading
from contextlib import ExitStack

import pytest
import uvicorn

from nybx.gateways.web import limits
from nybx.gateways.web.connections import BoundedProtocol

REQUEST = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"


async def no_content(scope, receive, send):
    await send({"type": "http.response.start", "status": 204})
    await send({"type": "http.response.body"})


@pytest.fixture
def connect():
    server = uvicorn.Server(uvicorn.Config(no_content, http=BoundedProtocol, lifespan="off", log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as clients:
        address = listener.getsockname()
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield lambda: clients.enter_context(socket.create_connection(address, timeout=20))
        server.should_exit = True
        thread.join()


def answer(client, request):
    try:
        client.sendall(request)
        return client.recv(4_096)
    except ConnectionError:
        return b""


@pytest.mark.parametrize("whole_requests", [0, 1])
def test_a_client_that_never_finishes_its_headers_is_hung_up_on(connect, monkeypatch, whole_requests):
    monkeypatch.setattr(limits, "HEADER_SECONDS", 0.5)
    client = connect()
    for _ in range(whole_requests):
        assert b"204" in answer(client, REQUEST)
    assert answer(client, REQUEST[:-2]) == b""


def test_a_connection_past_the_limit_is_closed_and_the_others_go_on(connect, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONNECTIONS", 1)
    first = connect()
    assert b"204" in answer(first, REQUEST)
    assert answer(connect(), REQUEST) == b""
    assert b"204" in answer(first, REQUEST)
