"""A forked process and a two-way channel to it. It costs no start-up, where a fresh Python would."""

import os
import signal
import socket
from collections.abc import Callable
from contextlib import suppress


class Channel:
    def __init__(self, end: socket.socket) -> None:
        self._end, self._incoming = end, end.makefile("rb")

    def send(self, message: bytes) -> None:
        self._end.sendall(len(message).to_bytes(8) + message)

    def receive(self) -> bytes | None:
        """None once the other end has gone."""
        with suppress(ConnectionError):
            if len(header := self._incoming.read(8)) == 8:
                size = int.from_bytes(header)
                message = self._incoming.read(size)
                return message if len(message) == size else None
        return None

    def close(self) -> None:
        self._incoming.close()
        self._end.close()


class Fork(Channel):
    def __init__(self, work: Callable[[Channel], None]) -> None:
        ours, theirs = socket.socketpair()
        self._pid = os.fork()
        if not self._pid:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
                ours.close()
                work(Channel(theirs))
            finally:
                os._exit(0)  # the parent's connections and temporary files are not ours to close
        theirs.close()
        super().__init__(ours)

    def close(self) -> None:
        super().close()
        if self._pid:
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
            self._pid = 0
