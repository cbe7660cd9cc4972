"""Random days in which every party and order has a name that can be searched for."""

from msgspec.structs import replace

from nybx.domain.broker import BROKERS
from nybx.store.ledger import Ledger
from nybx.store.venue import Venue
from tests.simulation import workload

_PARTIES = "member", "clearing_firm", "sponsor", "taker"


def _renamed(command):
    def given(*fields):
        return {field: value for field in fields if (value := getattr(command, field, None))}

    names = {field: f"Q{name}Q" for field, name in given(*_PARTIES).items()}
    ids = {
        field: f"ord{value}of{getattr(command, 'taker' if field == 'taker_id' else 'member').lower()}"
        for field, value in given("id", "taker_id").items()
    }
    # Free text is where a name leaks most easily, so every ruling names every member.
    reasons = dict.fromkeys(given("reason"), " ".join(f"Q{name}Q" for name in workload.MEMBERS))
    return replace(command, **names, **ids, **reasons)


def random_ledger(folder, seed, steps=80):
    """Members and clearing firms are named like QALFAQ, and orders like ordX12ofalfa."""
    broker = workload.broker_of(seed)
    with Ledger.open(folder, create=True) as ledger:
        venue = Venue(ledger, BROKERS[broker])
        for command in workload.day(seed, broker, steps):
            venue.run(_renamed(command))
        venue.commit()
    return folder
