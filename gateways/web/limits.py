"""Bounds on what a web client may ask, all well above real use. docs/web.md lists them."""

from typing import Final

MAX_BODY_BYTES: Final = 128 * 1024
MAX_LOGIN_BYTES: Final = 16 * 1024  # any body from a client that is not logged in
MAX_ADDRESS_BYTES: Final = 4 * 1024  # the path and the query
MAX_CONNECTIONS: Final = 256
HEADER_SECONDS: Final = 10  # and up to twice that on a connection that has had an answer
BODY_SECONDS: Final = 10
MAX_BATCH: Final = 500  # quotes or route reports in one request

REQUESTS_A_SECOND: Final = 100  # for each user
STRANGER_REQUESTS_A_SECOND: Final = 20  # for each network address, before login
BURST_SECONDS: Final = 3  # how many seconds' worth of requests may come at once

MAX_ROWS: Final = 5_000
MAX_WAITING_READS: Final = 16  # for each user

MAX_SESSIONS: Final = 32  # for each user; one more ends the oldest
IDLE_SECONDS: Final = 60 * 60
SESSION_SECONDS: Final = 16 * 60 * 60
