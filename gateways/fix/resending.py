"""Answers a ResendRequest: reports and rejects go again, and gap fills stand in for the rest."""

from collections.abc import Iterable, Iterator

from nybx.domain.events.fix import FixMessage
from nybx.gateways.fix import tags
from nybx.gateways.fix.wire import encode, sending_time, spell

_NOT_RESENT = tags.SESSION_TYPES - {tags.REJECT}


def resend(venue: str, user: str, stored: Iterable[tuple[int, FixMessage]]) -> Iterator[bytes]:
    """It gives something for each message that it reads, if only no bytes, so that it can be paced."""

    def again(sequence: int, kind: str, first_sent: str, fields: tuple[str, ...]) -> bytes:
        now = sending_time()
        marks = spell({tags.POSSIBLE_DUPLICATE: "Y", tags.ORIGINAL_SENDING_TIME: min(first_sent, now)})
        return encode(kind, sequence, venue, user, now, (*marks, *fields))

    def gap_fill(start: int, end: int) -> bytes:
        fields = spell({tags.NEW_SEQUENCE: end, tags.GAP_FILL: "Y"})
        return again(start, tags.SEQUENCE_RESET, sending_time(), fields) if start else b""

    skipped_from = sequence = 0
    for sequence, message in stored:
        if message.type in _NOT_RESENT:
            skipped_from = skipped_from or sequence
            yield b""
        else:
            yield gap_fill(skipped_from, sequence) + again(
                sequence, message.type, message.sent, message.fields
            )
            skipped_from = 0
    yield gap_fill(skipped_from, sequence + 1)
