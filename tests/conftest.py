"""Fixtures that every part of the suite shares."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds the real studies, which the project may not ship."""
    folder = os.environ.get("LOTTA_DATA_DIR")
    if not folder:
        pytest.skip("Set LOTTA_DATA_DIR to the folder that holds the real studies.")
    return Path(folder)
