"""Saved fits of every kind, and what each gave when it was saved.

Run this file once for each new format, with the code that brings it. It fills `format-N/` with
the cases that it is given by name, or with all.
"""

import contextlib
import json
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import lotta_widgets as lw
from lotta_widgets.workflows import variations
from screen import until
from studies import dated, grouped, study, table

Prior = lw.CutoffPrior
ROWS = 300
SETTINGS = ("cutoff", "eta", "trim", "model", "draws", "chains", "seed")
ASKED = {
    "subgroups": lambda fit: fit.by("region"),
    "part": lambda fit: fit.by("age", bins=2)["under 38"].outcomes()["z"],
    "outcomes": lambda fit: fit.outcomes(),
}


def cases():
    """By name, a study and its settings."""
    grid, smooth, days = table(ROWS), table(ROWS, grid=False), dated()[:ROWS]
    hours = grid.assign(x=pd.Timestamp("2021-01-01") + pd.to_timedelta(grid["x"], unit="h"))
    tenths = grid.assign(x=grid["x"] * 0.1 - 5 + 1e-4 * (grid.index % 3 == 0))
    priors = lw.Priors(
        coefficient_sd=9, precision=(2, 1), n_min=15, score_scale=80, outcome_scale=2
    )
    untidy = grid.assign(
        t=grid["t"].map({0: "drug", 1: "placebo"}).mask(grid.index % 40 == 1),
        y=grid["y"].mask(grid.index % 25 == 2),
        age=(30.0 + grid.index % 17).where(grid.index % 9 > 0),
        smoker=np.where(grid.index % 3, "no", "yes"),
    )
    untidy.to_csv("größe.csv", sep=";", decimal=",", index=False)
    extras = untidy.assign(site=grid.index % 23, w=1 + grid.index % 3)
    clustered = {"cluster": "site", "weights": "w", "adjust": ["age", "smoker"]}
    options = {"positive": {"t": "drug"}, "covariates": ["age", "smoker"], "decimal": ","}
    sites = study(pd.concat([grouped()[::2], table(9).assign(site="few")]), group="site")
    odd = grid.assign(x=grid["x"] + 44_197, y=grid["y"].mask(grid.index % 25 == 2, -99))
    odd.assign(t=grid["t"].mask(grid.index == 4, 9)).to_csv("odd.csv", index=False, header=False)
    reading = {"header": None, "missing": ["refused", {1: [9]}], "date_code": "excel"}
    noted = study("odd.csv", score=0, treatment=1, outcome=2, **reading)
    regions = grid.assign(region=np.resize(["Nord", "Süd", "West"], ROWS), age=untidy["age"])
    panel = pd.concat([grid.assign(year=1), extras.assign(t=grid["t"], year=2)])
    panel["person"] = panel.index
    few = regions.assign(sex=np.resize(["f", "m"], ROWS), z=(grid.index % 5 > 2).astype(int))
    few.loc[:9, "region"] = "Ost"
    timed = few.assign(y=few["y"].abs(), died=grid.index % 4 > 0)
    dosed = smooth.assign(t=3 * smooth["t"] + grid.index % 3 - smooth["x"] / 50)
    labels = {"x": "Âge (years)", "y": "Weeks <out> of work", "seen": "First seen"}
    both = grouped()
    both["x"] = pd.Timestamp("2021-01-01") + pd.to_timedelta(both["x"], unit="D")
    register = study(pd.concat([both, both[:3].assign(site="few")]), group="site")
    return {
        "continuous": (study(smooth), {"priors": priors}),
        "binary": (study(table(ROWS, binary=True), guideline=50), {"cutoff": (40, 60)}),
        "bounded": (study(grid, bounds=(-1, 2), ties="below"), {"cutoff": 49}),
        "dates": (study(days), {"cutoff": ("2021-02-10", "2021-03-02")}),
        "hours": (
            study(hours, outcome=None),
            {
                "cutoff": Prior.spike(
                    "2021-01-02 16:00", "2021-01-03 11:00", at="2021-01-03 02:00", mass=0.5
                ),
                "trim": ("2021-01-01 05:00", "2021-01-04 22:00"),
            },
        ),
        "snapped": (study(tenths, outcome=None), {"cutoff": (-0.7, 0.7), "trim": (-4.3, 4.1)}),
        "sharp": (lw.datasets.scenario("1A", n=ROWS, seed=2), {}),
        "cut": (study(grid), {"cutoff": Prior.uniform(45, 55), "model": "cut"}),
        "treatment": (study(grid), {"cutoff": (40, 60), "model": "treatment", "eta": 0.1}),
        "beta": (study(grid, outcome=None), {"cutoff": Prior.beta(40, 60, 2, 5)}),
        "spike": (study(smooth, outcome=None), {"cutoff": Prior.spike(40, 60, at=50, mass=0.9)}),
        "weights": (study(grid, outcome=None), {"cutoff": Prior.weights({48: 1, 50: 2, 53.5: 1})}),
        "covariates": (study("größe.csv", **options), {"cutoff": (40, 60), "trim": (3, 96)}),
        "flexible": (study(smooth), {"cutoff": (40, 60), "curves": "flexible"}),
        "no-sampler": (study(days, treatment=None), {"cutoff": "2021-02-20", "curves": "flexible"}),
        "no-flexible": (study(grid.assign(x=grid["x"] // 13)), {"cutoff": 4}),
        "extras": (
            study(extras, positive={"t": "drug"}, **clustered),
            {"cutoff": (40, 60), "donut": 1.5},
        ),
        "groups": (sites, {"cutoff": {"a": (40, 60), "b": None, "few": 50}}),
        "notes": (noted, {"cutoff": "2021-02-20", "curves": "flexible"}),
        "categories": (study(regions, covariates=["region", "age"]), {"cutoff": (40, 60)}),
        "unbounded": (study(grid), {"cutoff": 25, "curves": "flexible"}),
        "panel": (study(panel, cluster="person", group="year"), {"cutoff": 50}),
        "gathered": (study(grid), {"cutoff": 50, "curves": "flexible", "donut": 1}),
        "analysis": (study(days), {"cutoff": ("2021-02-10", "2021-03-02")}),
        "analysis-of-groups": (sites, {"cutoff": (40, 60)}),
        "subgroups": (study(few, covariates=["sex", "region"]), {"cutoff": (40, 60)}),
        "part": (study(few, covariates=["sex", "age"], secondary="z"), {"cutoff": 50}),
        "outcomes": (
            study(timed, event="died", secondary="z"),
            {"cutoff": (40, 60), "horizon": 0.6},
        ),
        "dose": (study(dosed, treatment_type="dose"), {"cutoff": (40, 60)}),
        "kink": (study(smooth, treatment=None), {"cutoff": 50, "kink": True}),
        "analysis-of-questions": (study(timed, event="died", covariates="sex"), {"cutoff": 50}),
        "subgroup": (sites.subgroup("b"), {"cutoff": (40, 60)}),
        "register": (register, {}),
        "labels": (
            study(
                few.assign(seen=days["x"][::-1].to_numpy()),
                covariates=["seen", "sex"],
                labels=labels,
            ),
            {"cutoff": 50, "curves": "flexible"},
        ),
        "stacked": (register, {"cutoff": {"a": "2021-02-20", "b": "2021-02-26"}}),
        "analysis-of-register": (register, {"cutoff": ("2021-02-10", "2021-03-10")}),
    }


def _table_1(fit):
    """Without the compliers, who are not stored, but estimated anew."""
    return _columns(lw.describe(fit).to_frame().drop(columns="Compliers").reset_index())


def observed(fit):
    """What a user can read off a fit, in JSON's terms."""
    rows = fit.study.data
    if isinstance(fit, lw.Fits):
        return {
            "rows": _columns(rows),
            "failures": fit.failures,
            "code": fit.code(),
            "summary": _columns(fit.summary()),
            "effects": _columns(fit.effects()),
        }
    scores = (
        rows[fit.study.score].sort_values().iloc[np.mod([30, 120, 180, -30], len(rows))].tolist()
    )
    categories = [list(one) for one in fit.study.record.facts.categories]
    is_labelled = "labels" in fit.study.record.origin.options
    stored = fit.design.models_outcome and not fit.result.awaits_paper
    return {
        "rows": _columns(rows),
        "dropped": fit.study.dropped,
        **({"notes": list(fit.study.notes)} if fit.study.notes else {}),
        **({"categories": categories} if categories else {}),
        **({"table 1": _table_1(fit)} if is_labelled else {}),
        **({"cutoffs": _columns(fit.cutoffs.summary())} if fit.cutoffs else {}),
        "n_rows": fit.n_rows,
        "settings": {name: repr(getattr(fit.settings, name)) for name in SETTINGS},
        "code": fit.code(),
        "summary": _columns(fit.summary()),
        "bands": _columns(fit.bands(scores)),
        "effects": _columns(fit.effects()) if stored else {},
    }


def explored(study, **settings):
    """An explorer with a choice of every kind."""
    explorer = lw.Explorer(study, **settings)
    if study.axis.is_date and study.group:
        explorer.register = True
        return explorer
    if study.group:
        explorer.group = "b"
        explorer.cutoff = lw.CutoffPrior.beta(50, 62, 2, 2)
    explorer.pin(explorer.wait())
    explorer.sweep("trim")
    explorer.eta = 0.1
    if study.event:
        explorer.by = "sex"
        explorer._turn_to("More questions")
        until(explorer, lambda: len(explorer.wait()._answers) == 2)
    return explorer


def reopened(path):
    """The same for an explorer. Its code names the file, which is left out."""
    with contextlib.closing(lw.Explorer(path)) as explorer:
        answers = [one.as_text() for one in explorer.fit._answers.values()] if explorer.fit else []
        return {
            "code": explorer.code().split(".study\n")[1],
            "pins": [_columns(pin.summary()) for pin in explorer.pins],
            "sweeps": [_columns(variations.table(one)) for one in explorer._varied.values()],
            **({"answers": answers} if answers else {}),
        }


def _columns(frame):
    def cell(value):
        finite = isinstance(value, float) and np.isfinite(value)
        return None if pd.isna(value) is True else value if finite else str(value)

    return {name: [cell(value) for value in column] for name, column in frame.items()}


def write():
    home = Path(__file__).resolve().parent
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, (found, settings) in cases().items():
            if sys.argv[1:] and name not in sys.argv[1:]:
                continue
            is_analysis = name.startswith("analysis")
            make = explored if is_analysis else lw.fit_groups if found.group else lw.fit
            if name in ("register", "stacked"):
                make, settings = lw.fit, settings or {"cutoff": lw.find_cutoffs(found, seed=1)}
            fit = make(found, draws=400, chains=2, seed=1, **settings)
            if name == "covariates":
                fit.checks()  # the file then holds the treatment-only fit too
            fit = ASKED.get(name, lambda fit: fit)(fit)
            if name == "gathered":
                other = lw.fit(study(dated()[:ROWS], treatment=None), cutoff="2021-02-20", seed=1)
                fit = lw.Fits({"first": fit, 2: other})
            fit.save(saved := Path(f"{name}.lotta"))
            version = json.loads(zipfile.Path(saved, "lotta.json").read_bytes())["format_version"]
            (folder := home / f"format-{version}").mkdir(exist_ok=True)
            with (folder / saved).open("xb") as file:  # a released fixture is never rewritten
                file.write(saved.read_bytes())
            if name == "register":
                fit.cutoffs.save(folder / "register.cutoffs")
            if is_analysis:
                (folder / f"{name}.explorer.json").write_text(json.dumps(reopened(saved)) + "\n")
                fit = lw.load(saved)
            (folder / f"{name}.json").write_text(json.dumps(observed(fit)) + "\n")


if __name__ == "__main__":
    write()
