import json
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotta_widgets as lw
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.inference.core import Sides
from lotta_widgets.model import feasible
from lotta_widgets.model.preparation import prepare
from lotta_widgets.outputs.archive.migrations import FORMAT_VERSION, upgraded
from lotta_widgets.results import curves, pooling
from lotta_widgets.workflows import sampling
from studies import assert_same_draws, grouped, study, table

VERSION_1 = Path(__file__).parents[1] / "released/format-1/first.lotta"


def rewrite(target, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(target, "w") as new:
        index = json.loads(old.read("lotta.json"))
        change(index)
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == "lotta.json" else old.read(name))
    return target


def test_a_saved_fit_opens_whole(fit, tmp_path):
    checks = fit.checks()
    fit.save(tmp_path / "fit.lotta")
    opened = lw.load(tmp_path / "fit.lotta")
    assert_same_draws(opened, fit)
    assert_same_draws(opened.treatment_fit, fit.treatment_fit)
    assert (opened.settings, repr(opened.study), opened.code()) == (
        fit.settings,
        repr(fit.study),
        fit.code(),
    )
    assert opened.study.data.equals(fit.study.data)
    assert opened.summary().equals(fit.summary())
    assert opened.checks().equals(checks)


def fields(index, path=""):
    """Where each field lies. Some are keyed by what the study happens to have."""
    inner = (
        fields(v, f"{path}/{k}")
        for k, v in index.items()
        if isinstance(v, dict)
        and k not in ("options", "mixing", "checks", "pooled", "own", "given")
    )
    return {f"{path}/{key}" for key in index}.union(*inner)


def save_again(path, target):
    if path.stem.startswith("analysis"):
        with closing(lw.Explorer(path)) as explorer:
            explorer.save(target)
    else:
        lw.load(path).save(target)


def test_a_new_field_comes_with_a_new_format_version(tmp_path):
    fixtures = list(VERSION_1.parents[1].glob(f"format-{FORMAT_VERSION}/*.lotta"))
    assert fixtures, "Run tests/released/saved_fits.py"
    for fixture in fixtures:
        save_again(fixture, again := tmp_path / "again.lotta")
        then, now = (
            json.loads(zipfile.Path(p, "lotta.json").read_bytes()) for p in (fixture, again)
        )
        assert fields(now) == fields(then)


@pytest.mark.parametrize("name", ["snapped", "hours", "sharp", "covariates"])
def test_later_rules_for_reading_or_preparing_cannot_change_a_saved_fit(name, monkeypatch):
    before = lw.load(path := VERSION_1.with_stem(name))
    rules = {
        ScoreAxis: ["snap", "to_number"],
        Study: ["__init__"],
        feasible: ["trim_ends", "find_limits"],
    }
    for owner, names in rules.items():
        for rule in names:
            monkeypatch.delattr(owner, rule)
    after = lw.load(path)
    monkeypatch.undo()
    assert after.design.rows == before.design.rows
    assert (after.settings, repr(after)) == (before.settings, repr(before))


@pytest.mark.parametrize("name", ["snapped", "hours", "dates", "weights", "spike", "sharp"])
def test_an_opened_fit_has_the_design_that_it_was_fitted_with(name):
    opened = lw.load(VERSION_1.with_stem(name))
    stored, fresh = opened.design, prepare(opened.study, opened.settings)
    for part in "rows", "trim", "limits", "scaling", "family", "known", "variant":
        assert getattr(stored, part) == getattr(fresh, part)
    assert stored.support.points.tolist() == fresh.support.points.tolist()
    assert stored.support.slab == fresh.support.slab


def test_a_newer_format_is_refused_in_words(tmp_path):
    with pytest.raises(lw.LottaError, match=r"newer.*Upgrade"):
        lw.load(rewrite(tmp_path / "a.lotta", lambda index: index.update(format_version=99)))


@pytest.mark.parametrize(
    "change",
    [
        lambda index: index["fits"]["fit"]["variables"].pop(),
        lambda index: index["fits"]["fit"]["settings"].update(eta="high"),
        lambda index: index["fits"]["fit"]["settings"].update(cutoff=[400, 600]),
        lambda index: index["fits"]["fit"]["health"].update(unknown=1),
        lambda index: index["study"].update(score="other"),
        lambda index: index["study"].update(ties="sideways"),
        lambda index: index["study"].update(ties="below"),
        lambda index: index["study"].update(guideline=1e6),
        lambda index: index["study"].update(bounds=[0, 1]),
        lambda index: index["study"].update(bounds=[0.4, 0.5], outcome_type="bounded"),
        lambda index: index["study"]["axis"].update(step=7.0),
        lambda index: index["fits"]["fit"]["settings"].update(chains=9),
        lambda index: index["fits"]["fit"]["settings"].update(eta=0.95),
        lambda index: index["fits"]["fit"]["settings"].update(cutoff=[20, 30]),
        lambda index: index["study"]["origin"].update(example=["clinic(); print", {}]),
        lambda index: index["study"]["origin"]["options"].update({"a=1); print(b": 1}),
    ],
)
def test_an_edited_index_is_refused(change, tmp_path):
    with pytest.raises(lw.LottaError, match="damaged"):
        lw.load(rewrite(tmp_path / "a.lotta", change))


def test_damage_gives_a_refusal_or_the_same_fit(tmp_path):
    whole, path, original = VERSION_1.read_bytes(), tmp_path / "a.lotta", lw.load(VERSION_1)

    @settings(max_examples=150)
    @given(
        start=st.integers(0, len(whole)),
        length=st.sampled_from([0, 1, 4, 10**7]),
        filler=st.binary(max_size=4),
    )
    def attempt(start, length, filler):
        path.write_bytes(whole[:start] + filler + whole[start + length :])
        try:
            opened = lw.load(path)
        except lw.LottaError:
            return
        assert_same_draws(opened, original)
        assert opened.study.data.equals(original.study.data)

    attempt()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a cap on the size of files")
@pytest.mark.parametrize(
    ("on_full", "ending"),
    [("SIG_IGN", "Any earlier file is unchanged"), ("SIG_DFL", "")],
    ids=["disk full", "killed"],
)
def test_a_save_that_stops_halfway_leaves_the_earlier_file(on_full, ending, tmp_path):
    (tmp_path / "a.lotta").write_text("earlier")
    script = f"""
import resource, signal, sys, lotta_widgets as lw
fit = lw.load(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.{on_full})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
fit.save("a.lotta")
"""
    run = subprocess.run(
        [sys.executable, "-c", script, VERSION_1], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode > 0 if ending else run.returncode < 0
    assert ending in run.stderr
    assert (tmp_path / "a.lotta").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 1 or (sys.platform != "linux" and not ending)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_each_format_has_fixtures_that_its_steps_bring_to_todays_fields(version, tmp_path):
    fixtures = sorted(VERSION_1.parents[1].glob(f"format-{version}/*.lotta"))
    assert fixtures
    for fixture in fixtures[:2] * (version > 1) or [VERSION_1.with_stem("treatment")]:
        save_again(fixture, again := tmp_path / "again.lotta")
        then, now = (
            json.loads(zipfile.Path(p, "lotta.json").read_bytes()) for p in (fixture, again)
        )
        assert then["format_version"] == version
        assert fields(upgraded(then)) == fields(now)


@pytest.mark.parametrize("by", [None, "site"])
def test_a_saved_fit_shows_all_without_any_estimator(by, tmp_path, monkeypatch):
    def shown(found):
        one = found["a"] if by else found
        lines = one.plot("outcome").axes[0].lines
        curve = next(line.get_ydata() for line in lines if line.get_gid() == "fit")
        tables = found.summary(), found.effects(), found.checks(), one.bands([3.3, 49.9, 70], 0.8)
        return [repr(found), *(table.to_csv() for table in tables)], curve

    clustered = study(grouped().assign(c=np.arange(1200) % 60), cluster="c", group=by)
    found = (lw.fit_groups if by else lw.fit)(clustered, cutoff=(40, 62), draws=1000, seed=1)
    tables, curve = shown(found)
    found.save(tmp_path / "a.lotta")
    for owner, method in (Sides, "of"), (pooling.Groups, "_pool"), (sampling, "sample"):
        monkeypatch.delattr(owner, method)
    again, redrawn = shown(lw.load(tmp_path / "a.lotta"))
    assert again == tables
    np.testing.assert_allclose(redrawn, curve, rtol=1e-9)


@pytest.mark.parametrize("skew", [1, 4])
@pytest.mark.parametrize("prob", [0.55, 0.95])
def test_tabulated_bands_stay_close_to_the_curves_themselves(skew, prob):
    rows = table(3000, grid=False)
    rows["x"] = 50 * (rows["x"] / 50) ** skew
    fit = lw.fit(study(rows), cutoff=(40, 60), curves="flexible", seed=1)
    scores = np.sort(rows["x"])[5::7]
    for role in "treatment", "outcome":
        exact = curves.quantiles(fit.result, role, scores, prob, curves.FINISHED_DRAWS)
        stored = fit.bands(scores, prob).filter(like=role).to_numpy().T
        assert np.max(np.abs(stored - exact) / (exact[2] - exact[0])) < 0.02


def test_a_saved_remedy_still_works_and_a_second_fit_stays_apart(tmp_path):
    fit = lw.fit(study(), cutoff=lw.CutoffPrior.beta(30, 50, 2, 2), draws=300, seed=1)
    fit.checks()
    fit.save(tmp_path / "a.lotta")
    opened = lw.load(tmp_path / "a.lotta")
    assert any(check.remedies for check in fit.known_checks())
    assert [c.verdict for c in opened.known_checks()] == [c.verdict for c in fit.known_checks()]
    assert (opened.result.treatment_only, opened.awaits_second_fit) == (None, False)
