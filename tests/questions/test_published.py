"""Three published studies, against the estimates and robust intervals of rdrobust and rdhte."""

import pytest

import lotta_widgets as lw


def assert_agrees(row, estimate, low, high):
    """Within a standard error, and with an interval of about the same length."""
    assert row["median"] == pytest.approx(estimate, abs=(high - low) / 4)
    assert row["hdi_high"] - row["hdi_low"] == pytest.approx(high - low, rel=0.25)


def test_longer_benefits_by_sex_and_against_the_time_before(data_dir):
    study = lw.Study(
        data_dir / "rebp.csv", score="age", outcome="duration", covariates=["period", "female"]
    )
    fit = lw.fit(study, cutoff=50, curves="flexible", seed=1)
    during = fit.by("period")[True].by("female")
    assert_agrees(during[False].summary().loc["effect"], 14.4, 2.7, 27.3)
    assert_agrees(during[True].summary().loc["effect"], 126.5, 115.6, 141.8)
    women = fit.by("female")[True].by("period")
    assert (
        women[False].summary().loc["effect", "hdi_low"]
        < 0
        < women[False].estimates["effect"].hdi_high
    )
    assert women.contrast(True, False).loc["effect", "hdi_low"] > 100


def test_running_again_by_the_left(data_dir):
    columns = {"score": "x", "outcome": "y", "cluster": "cluster_var", "covariates": "w_left"}
    fit = lw.fit(lw.Study(data_dir / "french_runoffs.csv", **columns), cutoff=0, seed=1)
    assert_agrees(fit.summary().loc["effect"], 0.051, 0.039, 0.062)
    assert_agrees(fit.by("w_left").contrast(1, 0).loc["effect"], 0.068, 0.046, 0.105)


@pytest.mark.parametrize("cutoff", [0, None])
def test_the_share_of_protestants(data_dir, cutoff):
    columns = {"score": "borderdis", "treatment": "prot1980s", "outcome": "pfl"}
    study = lw.Study(data_dir / "swiss_religion.csv", **columns, treatment_type="dose")
    fit = lw.fit(study, cutoff=cutoff, seed=1)
    assert abs(fit.modal_cutoff) <= 1
    assert_agrees(fit.summary().loc["effect"], -12.7, -17.7, -8.0)


@pytest.mark.usefixtures("data_dir")
def test_art_brings_age_quarter_and_other_outcomes():
    fit = lw.fit(lw.datasets.art(), cutoff=355, trim=(50, 950), curves="flexible", seed=1)
    assert len(fit.by("agecat")) == 8
    with pytest.warns(UserWarning, match="'2012-07-01' could not be fitted"):
        assert next(iter(fit.by("qtr_test"))) == "2011-07-01"
    assert fit.outcomes()["test_0_6"].n_rows > fit.n_rows == 6819
