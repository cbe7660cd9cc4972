"""What every event has."""

from typing import ClassVar

from msgspec import Struct


class Event(Struct, frozen=True, omit_defaults=True, gc=False):
    topic: ClassVar[str]  # the stored name

    version: int  # its place in its stream, from 1
    at: int
    command: int  # the version of the first event of the command that caused it
