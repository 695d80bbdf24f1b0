"""Fixtures that every part of the suite shares."""

import os
from pathlib import Path
from threading import Event

import pytest
from hypothesis import HealthCheck, settings

import lotta_widgets as lw
import studies
from lotta_widgets.workflows import sampling

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=5000
)
settings.load_profile("seeded")


@pytest.fixture
def in_scratch(tmp_path, monkeypatch):
    """Work in an empty folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds the real studies, which the project may not ship."""
    folder = os.environ.get("LOTTA_DATA_DIR")
    if not folder:
        pytest.skip("Set LOTTA_DATA_DIR to the folder that holds the real studies.")
    return Path(folder)


@pytest.fixture(scope="session")
def fit():
    """One finished fit, for the tests that only read it."""
    table = studies.table().assign(age=lambda rows: 30 + rows.index % 17)
    return lw.fit(studies.study(table, guideline=50, covariates=["age"]), **studies.QUICK)


@pytest.fixture(scope="session")
def sketch(fit):
    return lw.Fit(next(sampling.stream(fit.study, fit.settings, Event())))
