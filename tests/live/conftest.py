import pytest

from tests.live.venues import quoted_ledger


@pytest.fixture
def location(tmp_path):
    return quoted_ledger(tmp_path)
