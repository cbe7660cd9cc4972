"""The parser may refuse what it is given, but never crashes, hangs or mistakes one field for two."""

import random

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from nybx.gateways.fix.limits import MAX_BODY_BYTES
from nybx.gateways.fix.validation import find_fault
from nybx.gateways.fix.wire import (
    GarbledError,
    Reader,
    TooLongError,
    encode,
    parse_timestamp,
    sending_time,
    spell,
)
from tests.fix.client import frame, order_fields

ORDER = frame("D", "bea", 2, order_fields("B1", "buy", 1000, "20.05"))


def read_all(*pieces):
    reader, messages = Reader(), []
    for piece in pieces:
        reader.feed(piece)
        for _ in range(len(piece) + 1):
            try:
                if (message := reader.next()) is None:
                    break
                messages.append(message)
            except GarbledError:
                continue
    return messages


def test_a_message_is_the_same_wherever_it_is_split():
    whole = [message.fields for message in read_all(ORDER * 2)]
    assert len(whole) == 2
    for cut in range(len(ORDER)):
        assert [message.fields for message in read_all(b"noise" + ORDER[:cut], ORDER[cut:] + ORDER)] == whole


def test_a_data_field_may_hold_anything():
    secret = b"a\x0110=000\x018=FIX.4.2\x019=5\x01\xff"
    (logon,) = read_all(frame("A", "bea", 1, {98: 0, 95: len(secret), 96: secret, 108: 30}))
    assert (logon[96].encode("latin-1"), logon[108], find_fault(logon)) == (secret, "30", None)


def test_no_one_altered_byte_gets_through():
    for place in range(len(ORDER)):
        assert read_all(ORDER[:place] + bytes([ORDER[place] ^ 2]) + ORDER[place + 1 :]) == []


@pytest.mark.parametrize(
    "start", [b"9=%d\x01" % (MAX_BODY_BYTES + 1), b"9=5\x01" + b"x" * 3 * MAX_BODY_BYTES]
)
def test_a_message_that_is_too_long_is_refused_without_waiting_for_its_end(start):
    with pytest.raises(TooLongError):
        read_all(b"8=FIX.4.2\x01" + start)


@pytest.mark.parametrize("text", ["20121301-00:00:00", "20121001-25:00:00", "20121001", "00000000-00:00:00"])
def test_a_time_that_does_not_exist_is_not_read(text):
    assert parse_timestamp(text) is None


def test_a_leap_second_is_a_time():
    assert parse_timestamp("20120630-23:59:60.5") == parse_timestamp("20120701-00:00:00.500")


@given(st.text(st.characters() | st.sampled_from("\x01=|\n\ud800"), min_size=1))
def test_any_text_stays_one_field(text):
    parser = simplefix.FixParser()
    parser.append_buffer(encode("8", 1, "NYBX", "bea", "20121001-14:00:00", spell({58: f"{text}\x0139=2"})))
    assert [int(tag) for tag, _ in parser.get_message().pairs] == [8, 9, 35, 34, 49, 52, 56, 58, 10]


@settings(max_examples=300)
@given(
    st.lists(st.binary(max_size=20) | st.sampled_from([ORDER, ORDER[:30], b"8=FIX.4.2\x019=", b"\x0110="]))
)
def test_noise_yields_only_the_messages_that_are_in_it(pieces):
    try:
        messages = read_all(*pieces)
    except TooLongError:
        return
    assert [message[11] for message in messages] == ["B1"] * len(messages)
    assert len(messages) <= pieces.count(ORDER)


KEPT = {"F": (11, 41, 54, 55, 60), "H": (11, 54, 55), **dict.fromkeys("0123", ())}
ODD_TAGS = [
    1,
    7,
    11,
    16,
    18,
    36,
    37,
    38,
    40,
    41,
    43,
    44,
    47,
    54,
    55,
    59,
    78,
    79,
    95,
    96,
    97,
    99,
    100,
    110,
    111,
]
ODD_TAGS += [112, 115, 122, 123, 126, 211, 354, 355, 386, 7001, 7003, 7004, 7008, 0, -1, 99999]
ODD_VALUES = [*"0123456BPMRYN-. \xb2\x7f", "", "DBK", "B1", "100", "20.05", "-0", "1e9", "0.00001", "9" * 18]
ODD_VALUES += [
    "9" * 5000,
    "." + "0" * 70 + "1",
    "20121001-19:00:00",
    "99991231-23:59:60",
    "00010101-00:00:00",
]


def test_the_venue_answers_or_refuses_any_well_framed_message_and_never_faults(venue, bea, caplog):
    chance, answers = random.Random(1600), set()
    for round_number in range(150):
        frames = []
        for index in range(20):
            kind = chance.choice("DDDDDDGGGFFH01238j*")
            fields = order_fields(f"B{round_number}-{index}", chance.choice("12"), 200, "20.00")
            if kind in "FG":
                fields[41] = f"B{round_number}-{chance.randrange(20)}"
            fields = {tag: fields[tag] for tag in KEPT.get(kind, fields)}
            fields |= {chance.choice(ODD_TAGS): chance.choice(ODD_VALUES) for _ in range(chance.randrange(3))}
            spelt = [f"{tag}={value}" for tag, value in fields.items()]
            frames.append(encode(kind, bea.next_out + index, "bea", "NYBX", sending_time(), spelt))
        bea.next_out += len(frames)
        bea.socket.sendall(b"".join(frames))
        bea.send("5")
        while message := bea.receive():
            answers.add((message[35], message.get(150)))
        assert bea.log_on(venue.port, {141: "Y"})[35] == "A"
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []
    assert answers >= {("3", None), ("9", None), ("j", None), *(("8", kind) for kind in "02458")}
