import pytest

from tests.live.venues import ThreadedVenue, quoted_ledger


@pytest.fixture
def location(tmp_path):
    return quoted_ledger(tmp_path)


@pytest.fixture
def venue(location):
    with ThreadedVenue(location) as running:
        yield running


@pytest.fixture
def bea(venue):
    return venue.trader("bea")


@pytest.fixture
def sam(venue):
    return venue.trader("sam")
