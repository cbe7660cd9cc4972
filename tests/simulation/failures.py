"""Makes SQLite itself refuse one step of a write, so that the store meets a real error part-way."""

import sqlite3
from contextlib import contextmanager, suppress
from unittest.mock import patch
from weakref import WeakSet

from nybx.store.records import EVENTS, SNAPSHOTS

# What SQLite's authorizer is asked at each step. A projection writes its position after its rows.
LEDGER_STEPS = {
    "events": (sqlite3.SQLITE_INSERT, EVENTS),
    "snapshots": (sqlite3.SQLITE_INSERT, SNAPSHOTS),
    "commit": (sqlite3.SQLITE_TRANSACTION, "COMMIT"),
}
PROJECTION_STEPS = {
    "projection": (sqlite3.SQLITE_INSERT, "positions"),
    "projection commit": (sqlite3.SQLITE_TRANSACTION, "COMMIT"),
}


class Connection(sqlite3.Connection):
    """Unlike its base, it can be held weakly."""


class Disk:
    """Every SQLite connection that is opened while it is watching."""

    def __init__(self):
        self.connections = WeakSet()
        self.refused = None

    @contextmanager
    def watching(self):
        connect = sqlite3.connect

        def watched(*arguments, **options):
            connection = connect(*arguments, **options, factory=Connection)
            self.connections.add(connection)
            if self.refused:
                connection.set_authorizer(self.authorize)
            return connection

        with patch("sqlite3.connect", watched):
            yield self

    @contextmanager
    def failing(self, step):
        self.refuse((LEDGER_STEPS | PROJECTION_STEPS)[step])
        try:
            yield
        finally:
            self.refuse(None)

    def refuse(self, action):
        self.refused = action
        for connection in self.connections:
            with suppress(sqlite3.ProgrammingError):  # it is closed
                connection.set_authorizer(self.authorize if action else None)

    def authorize(self, action, subject, *_):
        return sqlite3.SQLITE_DENY if (action, subject) == self.refused else sqlite3.SQLITE_OK
