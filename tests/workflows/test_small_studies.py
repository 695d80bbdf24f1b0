"""The limits of the parametric curves do not bind flexible ones at a known cutoff."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from studies import study

KNOWN = {"cutoff": 0, "curves": "flexible", "seed": 1}


def small(below, above, **options):
    x = np.arange(-below, above) + 0.5
    rows = pd.DataFrame({"x": x, "t": x > 0, "y": np.random.default_rng(1).normal(x > 0, 0.05)})
    return study(rows, **options)


@pytest.mark.parametrize("sizes", [(10, 10), (20, 20), (300, 12)])
@pytest.mark.parametrize("treatment", [None, "t"])
def test_few_rows_are_fitted_checked_reported_and_saved(sizes, treatment, tmp_path):
    fit = lw.fit(small(*sizes, treatment=treatment), **KNOWN)
    assert fit.estimates["effect"].median == pytest.approx(1, abs=0.3)
    assert fit.effects().index.unique("curves").tolist() == ["flexible"]
    assert "they need over 25 observations on each side" in fit.report_html({})
    assert "Flexible curves" in lw.compare(fit).index
    fit.save(tmp_path / "a.lotta")
    assert repr(lw.load(tmp_path / "a.lotta")) == repr(fit)
    explorer = lw.Explorer(fit)
    explorer.donut = 1
    assert explorer.wait().settings.donut == 1
    explorer.close()


def test_the_papers_curves_still_refuse_and_name_the_way_out():
    with pytest.raises(lw.LottaError, match="curves='flexible' sets none aside"):
        lw.fit(small(20, 20), cutoff=0)


@pytest.mark.parametrize("changes", [{"cutoff": 99}, {"trim": (1, 9)}, {"trim": (50, 60)}])
def test_a_cutoff_beyond_the_rows_is_refused(changes):
    with pytest.raises(lw.LottaError, match=r"too few rows .* run from -19\.5 to 19\.5"):
        lw.fit(small(20, 20), **KNOWN | changes)


@pytest.mark.parametrize("count", [{"draws": 10**12}, {"chains": 10**9}, {"draws": 10**400}])
@pytest.mark.parametrize("curves", ["paper", "flexible"])
def test_more_draws_than_memory_holds_are_refused(count, curves):
    with pytest.raises(lw.LottaError, match="would not fit in memory"):
        lw.fit(study(), cutoff=50, curves=curves, **count)
