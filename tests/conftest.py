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


def pytest_addoption(parser):
    parser.addoption(
        "--other-draws",
        type=int,
        default=0,
        metavar="N",
        help="give NUTS other draws under every seed, as another processor does",
    )


@pytest.fixture(scope="session", autouse=True)
def other_draws(pytestconfig):
    with pytest.MonkeyPatch.context() as patch:
        if shift := pytestconfig.getoption("other_draws"):
            from lotta_widgets.inference import sampler

            def shifted(compiled, target, chains, length, seed, *rest, run=sampler.run_chains):
                return run(compiled, target, chains, length, seed ^ shift, *rest)

            patch.setattr(sampler, "run_chains", shifted)
        yield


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
def survival():
    """Likewise, with censored times, more outcomes and covariates."""
    return lw.fit(lw.datasets.cohort(), cutoff=140, horizon=5, seed=1)


@pytest.fixture(scope="session")
def sketch(fit):
    return lw.Fit(next(sampling.stream(fit.study, fit.settings, Event())))
