"""A file says which group it is of, and holds the estimate that the screen says to report."""

import re
from html import escape

import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.outputs import wording
from studies import AWKWARD_NAMES, QUICK, grouped, study, table

KNOWN = {"cutoff": 50, "curves": "flexible", "seed": 1}
NUMBERS = ["map", "hdi_low", "hdi_high", "median", "mean", "sd"]


def sites(label="Rural", column="site"):
    rows = pd.concat([table().assign(**{column: label}), table(seed=1).assign(**{column: "z"})])
    return study(rows, group=column)


def exported(fit, folder, suffix, *panel):
    fit.export(path := folder / f"out.{suffix}", *panel)
    return path.read_text("utf-8-sig")


def test_all_that_leaves_one_groups_fit_names_the_group(tmp_path):
    fit = lw.fit(sites().subgroup("Rural"), **KNOWN)
    fit.report(tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text("utf-8")
    texts = [exported(fit, tmp_path, suffix) for suffix in ("csv", "tex", "svg")]
    texts += [repr(fit).splitlines()[0], fit._repr_html_(), wording.meaning(fit.result)]
    texts += [
        wording.subject(fit.study, fit.settings, of_effect=effect) for effect in (True, False)
    ]
    texts += [re.search(part, page)[0] for part in ("<title>.*", "<h1>.*", "We fitted.*")]
    assert [text for text in texts if not re.search("site( is|:) Rural", text)] == []
    assert "study.subgroup('Rural')" in fit.code()


def test_a_fit_that_ignores_the_groups_says_so_and_one_without_any_says_nothing(fit, tmp_path):
    pooled = lw.fit(sites(), **KNOWN)
    for suffix in "csv", "tex", "svg":
        assert " as one" in exported(pooled, tmp_path, suffix, "effect")
        assert not re.search(" as one|only where", exported(fit, tmp_path, suffix, "effect"))


def test_a_users_own_labels_do_not_hide_the_group(tmp_path):
    fits = lw.Fits({"main": lw.fit(sites().subgroup("Rural"), **KNOWN)})
    for suffix in "csv", "tex", "svg":
        assert re.search("site( is|:) Rural", exported(fits, tmp_path, suffix))


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_groups_label_and_column_stay_text(name, tmp_path):
    fit = lw.fit(sites(name, name).subgroup(name), **KNOWN)
    for one in fit, lw.Fits({"main": fit}):
        exported(one, tmp_path, "csv")
        cells = pd.read_csv(tmp_path / "out.csv").select_dtypes(exclude="number").stack().dropna()
        assert any(name in cell for cell in cells)
        assert all(cell[0].isalpha() for cell in cells)
        latex = exported(one, tmp_path, "tex").replace(" & ", "").replace("$-$", "")
        assert not re.search(r'(?<!\\)[%_&$]|[<"]', latex.replace(r"$\eta$", ""))
    assert "<script>" not in fit._repr_html_()
    label = fit.plot("effect").axes[0].xaxis.label
    assert (name in label.get_text(), label.get_parse_math()) == (True, False)


@pytest.mark.parametrize(("label", "tag"), [("<i>", "site: <i>"), (None, "site: all as one")])
def test_a_panels_title_says_which_rows_it_shows(label, tag):
    whole = sites("<i>")
    live = widgets.LiveFit(lw.fit(whole.subgroup(label) if label else whole, **KNOWN))
    panel = widgets.EffectPanel(live)
    assert escape(tag) in panel._chart.parts[0].value
    panel.close()
    live.close()


def test_a_fits_csv_has_the_flexible_estimate_beside_its_own(fit, tmp_path):
    for _ in range(2):  # it is still known as ours, and so is replaced
        fit.export(tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", index_col=0)
    assert written.index.tolist() == fit.summary().index.tolist()
    flexible = written.loc["effect", [f"flexible_{name}" for name in NUMBERS]]
    assert flexible.tolist() == pytest.approx(
        fit.effects().loc["flexible"].iloc[0][NUMBERS].tolist()
    )
    assert written["flexible_map"].drop("effect").isna().all()


def test_so_has_that_of_groups_and_their_pooled_effect(tmp_path):
    groups = lw.fit_groups(study(grouped(), group="site"), **QUICK | {"cutoff": (40, 70)})
    for _ in range(2):
        groups.export(tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", index_col=[0, 1])
    assert written.index.tolist() == groups.summary().index.tolist()
    wanted = groups.effects().xs("flexible", level="curves")["map"]
    found = written.xs("effect", level="quantity")["flexible_map"]
    assert found.to_dict() == pytest.approx(wanted.to_dict())
    assert found.index.tolist() == ["a", "b", "all"]


def test_a_flexible_estimate_without_bounds_has_its_note(tmp_path):
    rows = table().assign(t=lambda rows: rows.index % 2)
    fit = lw.fit(study(rows, treated="above"), **QUICK | {"cutoff": 50})
    exported(fit, tmp_path, "csv")
    note = pd.read_csv(tmp_path / "out.csv", index_col=0).loc["effect", "flexible_note"]
    assert "By flexible curves, the data cannot bound" in note
