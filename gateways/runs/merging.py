"""Merges files' commands by time, and at one time in the order of the files given."""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

from nybx.domain.commands import Command
from nybx.domain.times import NEVER
from nybx.gateways.runs.checkpoints import Bookmark


def merged(files: Sequence[Bookmark]) -> Iterator[tuple[int, Command, int]]:
    """Each as (line, command, the file's place).

    Quotes outnumber orders by hundreds, so it stays in one file for as long as that file is earliest.
    """
    firsts = [(index, next(file.rest, None)) for index, file in enumerate(files)]
    waiting = [(first[1].at, index, *first) for index, first in firsts if first]
    heapify(waiting)
    while waiting:
        _, index, line, command = heappop(waiting)
        yield line, command, index
        until = waiting[0][0] + (index < waiting[0][1]) if waiting else NEVER
        for line, command in files[index].rest:
            if command.at >= until:
                heappush(waiting, (command.at, index, line, command))
                break
            yield line, command, index
