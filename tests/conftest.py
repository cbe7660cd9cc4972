import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds other people's data and test files, which the project may not carry."""
    folder = os.environ.get("NYBX_TEST_DATA")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("NYBX_TEST_DATA does not name a folder that holds data/ and fix/")
    return Path(folder).resolve()
