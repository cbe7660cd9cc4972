"""Keeps audit.db up to date from a process of its own, so that projecting runs on another core.

Nothing depends on it: whoever needs audit.db catches it up, and finds less to do.
"""

import gc
import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Final, Self

from nybx.domain.errors import NybxError

_PAUSE_SECONDS: Final = 0.1


class Follower:
    def __init__(self, location: str, pause: float = _PAUSE_SECONDS) -> None:
        # The location goes by the environment, where a password in it is not in everyone's process list.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(pause)],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "NYBX_LEDGER": location},
        )

    def finish(self) -> None:
        """Wait until it has projected all that is committed now."""
        self._process.communicate()

    def stop(self) -> None:
        self._process.kill()
        self._process.communicate()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        self.stop() if kind else self.finish()


def _follow(location: str, pause: float) -> None:
    from nybx.projections.audit_db import AuditDatabase
    from nybx.store.ledger import Ledger

    # Standard input ends when the parent says so, or dies.
    ended = threading.Event()

    def await_end() -> None:
        while os.read(0, 1):
            pass
        ended.set()

    threading.Thread(target=await_end, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)  # matching and its commits come first
    with Ledger.open(location) as ledger, AuditDatabase(ledger) as audit:
        while not ended.is_set():
            audit.catch_up()
            ended.wait(pause)
        audit.catch_up()


if __name__ == "__main__":
    gc.set_threshold(100_000)  # events and rows form no cycles
    with suppress(NybxError, KeyboardInterrupt):  # the next to need audit.db meets the cause and reports it
        _follow(os.environ["NYBX_LEDGER"], float(sys.argv[1]))
    os._exit(0)  # a run is waiting, and all is closed: skip the interpreter's own slow teardown
