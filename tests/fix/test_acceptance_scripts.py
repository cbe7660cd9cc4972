"""QuickFIX's acceptance scripts for FIX 4.2, run against the session layer."""

import asyncio
import os
import re
import time
from contextlib import AsyncExitStack
from pathlib import Path

import pytest

from tests.fix.echo import echoing
from tests.live.hurried import run_hurried

FOLDER = Path(os.environ.get("NYBX_TEST_DATA", "."), "fix", "acceptance_fix42")
SCRIPTS = sorted(path.stem for path in FOLDER.glob("*.def"))
IGNORED = {"9", "10", "52", "58", "60", "122"}
STEP = re.compile(r"([iIeE])(?:(\d),)?(.*)", re.DOTALL)


def completed(text):
    def stamp(match):
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + int(match[1] or 0)))

    text = re.sub(r"<TIME([+-]\d+)?>", stamp, text)
    if "\x019=" not in text:
        begin, body = text.split("\x01", 1)
        length = len(re.sub(r"(?<=\x01)10=\d+\x01$", "", body))
        text = f"{begin}\x019={length}\x01{body}"
    if "\x0110=" not in text:
        text += f"10={sum(text.encode()) % 256:03d}\x01"
    return text.encode()


def compared(text):
    fields = (field.split("=", 1) for field in text.split("\x01") if field)
    return sorted((tag, value) for tag, value in fields if tag not in IGNORED)


async def next_message(reader):
    frame = await reader.readuntil(b"\x0110=")
    checksum = await reader.readuntil(b"\x01")
    _, length, body = frame[:-3].split(b"\x01", 2)
    assert (length, checksum) == (b"9=%d" % len(body), b"%03d\x01" % (sum(frame[:-3]) % 256))
    return frame[:-3].decode()


async def play(lines, folder):
    sockets = {}
    async with AsyncExitStack() as stack:
        for number, line in enumerate(lines, 1):
            if not (step := STEP.match(line)):
                continue
            action, which, text = step.groups()
            if (action, text) == ("i", "CONNECT"):
                if not sockets:  # the scripts expect each session to start from 1
                    _, port = await stack.enter_async_context(echoing(folder / str(number), "ISLD", "TW42"))
                sockets[which] = await asyncio.open_connection("127.0.0.1", port)
                stack.callback(sockets[which][1].close)
            elif action == "i":
                sockets.pop(which)[1].close()
            elif action == "I":
                sockets[which][1].write(completed(text))
            elif action == "E":
                received = await asyncio.wait_for(next_message(sockets[which][0]), 8)
                assert compared(received) == compared(text), f"line {number}"
            else:  # sooner than the logon timeout, which would hang up on anything
                assert await asyncio.wait_for(sockets.pop(which)[0].read(), 8) == b"", f"line {number}"


def test_all_the_scripts_are_found(shared):
    assert len(SCRIPTS) == 58


@pytest.mark.parametrize("script", SCRIPTS)
def test_the_session_layer_follows_the_script(script, tmp_path):
    lines = (FOLDER / f"{script}.def").read_text().replace("\r", "").split("\n")
    run_hurried(play(lines, tmp_path))
