from functools import partial

import pytest

from tests.clearing.days import Day


@pytest.fixture
def trading(tmp_path):
    return partial(Day, tmp_path)
