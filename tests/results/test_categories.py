"""A covariate's categories can shift at the cutoff while the mean of their codes does not."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw

NAMES = {1: "North", 2: "<Capital>", 3: "South"}


def table(shift=0.4, n=3000):
    rng = np.random.default_rng(1)
    x, draw = rng.uniform(-1, 1, n), rng.random(n)
    region = np.where(draw < 0.2 + shift * (x >= 0), 2, rng.choice([1, 3], n)).astype("int8")
    return pd.DataFrame({"x": x, "region": region, "y": rng.normal(x + (region == 2))})


def fitted(source, **options):
    study = lw.Study(source, score="x", outcome="y", guideline=0, covariates=["region"], **options)
    return lw.fit(study, curves="flexible", draws=200, seed=1)


def balance(fit):
    (row,) = lw.validate(fit).query("test == 'balance'").itertuples()
    return row


def in_words(rows):
    return rows.assign(region=rows["region"].map(NAMES))


@pytest.mark.parametrize("form", ["labels", "words", "categorical"])
def test_the_category_that_jumps_is_named_however_it_is_stored(form, tmp_path):
    rows = table()
    rows.to_stata(path := tmp_path / "a.dta", write_index=False, value_labels={"region": NAMES})
    forms = {
        "labels": path,
        "words": in_words(rows),
        "categorical": rows.astype({"region": "category"}),
    }
    fit = fitted(forms[form])
    found = balance(fit)
    assert (found.variable, found.status) == ("region", "warn")
    assert found.low < 0.4 < found.high
    assert f"{'2' if form == 'categorical' else NAMES[2]!r}, the clearest of 3" in found.note
    assert "region (3 categories" in repr(fit.study)
    fit.save(tmp_path / "a.lotta")
    assert balance(lw.load(tmp_path / "a.lotta")).note == found.note


def test_balanced_categories_pass_with_a_p_value_that_allows_for_their_number():
    rows = in_words(table(shift=0))
    found = balance(fitted(rows))
    alone = [balance(fitted(rows.assign(region=rows["region"] == one))) for one in NAMES.values()]
    assert found.status == "ok"
    assert found.p_value == pytest.approx(min(3 * min(one.p_value for one in alone), 1))


def test_gaps_stay_gaps_and_a_group_keeps_the_labels_of_the_categories_that_it_has():
    rows = in_words(table()).assign(site=lambda rows: rows.index % 2)
    rows.loc[(rows["site"] == 1) & (rows["region"] == "North"), "region"] = None
    own = fitted(rows, group="site").study.subgroup(1)
    found = balance(lw.fit(own, curves="flexible", draws=200, seed=1))
    assert found.rows == rows.query("site == 1")["region"].count()
    assert "the clearest of 2" in found.note


def test_names_of_people_are_not_passed_as_balanced():
    found = balance(fitted(table().assign(region=lambda rows: "pupil " + rows.index.astype(str))))
    assert (found.status, found.note) == (
        "skipped",
        "Does not apply: no category has 20 observations.",
    )


def test_the_report_describes_each_side_and_gives_no_mean_of_codes():
    rows = in_words(table())
    page = fitted(rows).report_html({})
    below = rows.query("x < 0")
    for cell in f"{len(below):,}", "Untreated mean at the cutoff", "region, n (%)":
        assert f">{cell}</t" in page
    assert "region, mean" not in page
    assert "&lt;Capital&gt;" in page
    assert "<Capital>" not in page
