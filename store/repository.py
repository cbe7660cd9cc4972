"""Loads a market through the `eventsourcing` library's repository: the latest snapshot, then the tail."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from typing import Any, Final

import msgspec
from eventsourcing.application import Repository
from eventsourcing.persistence import EventStore, JSONTranscoder, Mapper, StoredEvent

from nybx.domain.events.base import Event
from nybx.domain.market import Market, stream_of
from nybx.domain.snapshot import Snapshot, restore, take_snapshot
from nybx.store.codec import DIGEST_SIZE, Row
from nybx.store.records import Records

SNAPSHOT_TOPIC: Final = "market_1"

_decode = msgspec.json.Decoder(Snapshot).decode


def encode_snapshot(market: Market) -> Row:
    payload = msgspec.json.encode(take_snapshot(market))
    return market.id, market.version, SNAPSHOT_TOPIC, sha256(payload).digest() + payload


def decode_snapshot(topic: str, state: bytes) -> Snapshot | None:
    """None if it is damaged or of another layout. Nothing is lost: the events hold all that it did."""
    try:
        payload = state[DIGEST_SIZE:]
        whole = topic == SNAPSHOT_TOPIC and state.startswith(sha256(payload).digest())
        return _decode(payload) if whole else None
    except (TypeError, ValueError):
        return None


class _SnapshotMapper(Mapper[str]):
    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        return decode_snapshot(stored_event.topic, stored_event.state)


class _SnapshotStore(EventStore[str]):
    def get(self, originator_id: str, **bounds: Any) -> Iterator[Any]:
        return filter(None, super().get(originator_id, **bounds))


class _ChainedEventStore(EventStore[str]):
    """Reads through the ledger, which checks the hash chain. The library's mapper sees one row at a time."""

    def __init__(self, read: Callable[[str, int, int | None], Iterator[Event]]) -> None:
        self._read = read

    def get(self, originator_id: str, **bounds: Any) -> Iterator[Any]:
        return self._read(originator_id, bounds.get("gt") or 0, bounds.get("lte"))


class Markets:
    def __init__(self, records: Records, read: Callable[[str, int, int | None], Iterator[Event]]) -> None:
        self._records = records
        snapshots = _SnapshotStore(_SnapshotMapper(JSONTranscoder()), records.snapshots)
        self._repository = Repository[str](_ChainedEventStore(read), snapshot_store=snapshots)

    def get(self, symbol: str, version: int | None) -> Market:
        def project(_: Any, history: Iterable[Any]) -> Any:
            market = Market(symbol)
            for item in history:
                if isinstance(item, Snapshot):
                    market = restore(item)
                else:
                    market.apply(item)
            return market

        with self._records.explained("read"):
            market: Market = self._repository.get(stream_of(symbol), version=version, projector_func=project)
        return market
