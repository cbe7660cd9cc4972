import pytest

from tests.web.sites import morning_ledger, opened_site


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    return morning_ledger(tmp_path_factory.mktemp("template"))


@pytest.fixture(scope="module")
def site(template, tmp_path_factory):
    """Shared by a module's tests, since its reading processes take a moment to start."""
    with opened_site(template, tmp_path_factory.mktemp("site")) as opened:
        yield opened


@pytest.fixture
def own_site(template, tmp_path):
    with opened_site(template, tmp_path) as opened:
        yield opened
