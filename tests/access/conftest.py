import pytest
from argon2 import PasswordHasher

from nybx.gateways.live import access, access_changes


@pytest.fixture
def cheap_hashes(monkeypatch):
    hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    for module in (access, access_changes):
        monkeypatch.setattr(module, "HASHER", hasher)
