"""How often the answers to further questions hold the truth, beside rdrobust's where it has one.

    python benchmarks/questions.py [--runs 200] [--only WORD] [--from FILE] [PART ...]

The parts are `coverage`, `alarms` and `speed`: about 15 minutes on two cores. `--from` takes the
designs from a file whose simulators are named as the questions are.
"""

import runpy
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import askable
import lotta_widgets as lw
import trials
from lotta_widgets.workflows import local_linear

ROLES = {"t": "treatment", "school": "cluster", "town": "cluster", "w": "weights", "died": "event"}
NONE = (np.nan,) * 3


def fitted(table, seed, settings=None, **options):
    named = {role: name for name, role in ROLES.items() if name in table}
    study = lw.Study(table, score="x", outcome="y", **named, **options)
    return lw.fit(study, **{"cutoff": 0, "curves": "flexible", "seed": seed} | (settings or {}))


def ends(row):
    return row["median"], row["hdi_low"], row["hdi_high"]


def peer(fit):
    try:
        return tuple(local_linear.effect_at(fit.design, fit.modal_cutoff).effect)
    except lw.LottaError:
        return NONE


def peer_ratio(table, numerator, denominator):
    """rdrobust takes any column for its treatment."""
    columns = pd.DataFrame({"x": table.x, "y": numerator, "t": denominator})
    return peer(fitted(columns, 0, treatment_type="dose", outcome_type="continuous"))


def effect(table, seed, settings=None, **options):
    fit = fitted(table, seed, settings, **options)
    return ends(fit.summary().loc["effect"]), peer(fit)


def contrast(column, one, other, table, seed):
    """The peer is two separate fits, taken as independent."""
    fits = fitted(table, seed, covariates=[column]).by(column)
    (first, *a), (second, *b) = peer(fits[one]), peer(fits[other])
    gap, half = first - second, np.hypot(np.ptp(a), np.ptp(b)) / 2
    return ends(fits.contrast(one, other).loc["effect"]), (gap, gap - half, gap + half)


def outcomes(table, seed):
    """The main effect's joint interval, emptied if any other outcome's misses its truth of 0."""
    others = [name for name in table if name[1:].isdigit()]
    rows = fitted(table, seed, secondary=others).outcomes().summary().xs("effect", level=1)
    middle, low, high = rows.loc["y", ["median", "joint_low", "joint_high"]]
    hold = ((rows["joint_low"] <= 0) & (rows["joint_high"] >= 0))[others].all()
    return (middle, low, high) if hold else (middle, low + 1e3, high + 1e3), NONE


def compliers(row, table, seed):
    found = fitted(table, seed, covariates=["age"] * ("age" in table)).compliers().loc[row]
    y, t = table.y, table.t
    columns = {"ratio": (y * t, y * (t - 1)), "untreated": (y * (t - 1), t)}
    return ends(found), peer_ratio(table, *columns.get(row) or (table.age * t, t))


def kink(table, seed):
    kind = "dose" if "t" in table and table.t.nunique() > 2 else "auto"
    return effect(table, seed, {"kink": True}, treatment_type=kind)


QUESTIONS = {
    "subgroups": partial(contrast, "sex", "woman", "man"),
    "before_and_after": partial(contrast, "period", "after", "before"),
    "outcomes": outcomes,
    "risks": partial(compliers, "ratio"),
    "untreated": partial(compliers, "untreated"),
    "age": partial(compliers, "age"),
    # The peer gets our censoring-weighted outcome, since it has no way of its own.
    "survival": partial(effect, settings={"horizon": askable.HORIZON}),
    "dose": partial(effect, treatment_type="dose"),
    # The peer gets our modal cutoff.
    "unknown_dose_cutoff": partial(effect, settings={"cutoff": (-0.5, 0.5)}, treatment_type="dose"),
    "kink": kink,
    "small_first_stage": effect,
    "weak_first_stage": effect,
    "fixed_effects": partial(effect, adjust=["district"]),
}


def designs(path):
    if path is None:
        return askable.DESIGNS
    return {name: (name, one) for name, one in runpy.run_path(path).items() if name in QUESTIONS}


def run(path, name, seed):
    question, simulate = designs(path)[name]
    table, truth = simulate(np.random.default_rng([seed, *name.encode()]))
    with warnings.catch_warnings(action="ignore"):
        answers = QUESTIONS[question](table, seed)
    found = {}
    for who, (middle, low, high) in zip(("ours", "peer"), answers, strict=True):
        found[who] = np.nan if np.isnan(middle) else float(low <= truth <= high)
        found |= {f"{who} length": high - low, f"{who} error": middle - truth}
    return found


def coverage_rows(repeat, options) -> Iterator[list[str]]:
    yield ["Design", "Covers", "rdrobust", "Length over its", "Median error", "Worst", "rdrobust's"]
    covered = []
    for name in filter(lambda name: options.only in name, designs(options.source)):
        runs = pd.DataFrame(repeat(partial(run, options.source, name)))
        covered.append(runs["ours"].mean())
        # An estimate without an interval is not reported, so its error is not among the worst.
        errors = runs["ours error"][np.isfinite(runs["ours length"])]
        figures = [
            *((f"{runs[who].mean():.3f}") for who in ("ours", "peer")),
            f"{runs['ours length'].median() / runs['peer length'].median():.2f}",
            *(f"{one:.2g}" for one in (errors.median(), errors.abs().max())),
            f"{runs['peer error'].abs().max():.2g}",
        ]
        yield [name, *(one.replace("nan", "") for one in figures)]
    yield ["**Mean**", f"{np.mean(covered):.3f}", *[""] * 5]


def alike(seed, schools=60, count=2):
    table = askable.sexes(rng := np.random.default_rng(seed), schools=schools)[0]
    fits = fitted(table.assign(k=rng.integers(count, size=len(table))), seed, covariates="k").by(
        "k"
    )
    return fits._collection.agreement < 0.05


def flagged(check, simulate, seed, settings=None, change=None, **options):
    table = simulate(np.random.default_rng(seed))[0]
    fit = fitted(table.assign(y=change) if change else table, seed, settings, **options)
    return fit.checks().loc[check, "status"] == "warn"


def _harmed(table):
    """Above the cutoff, those who stay untreated all come to harm."""
    return table.y | ((table.x >= 0) & (table.t == 0))


def _stepped(table):
    return table.y + 0.1 * (table.x >= 0)


def located(name, at, seed):
    table = askable.DESIGNS[name][1](np.random.default_rng(seed))[0]
    row = fitted(table, seed, {"cutoff": (-0.5, 0.5)}, treatment_type="dose").estimates["cutoff"]
    return row.hdi_low <= at <= row.hdi_high


def alarm_rows(repeat, _) -> Iterator[list[str]]:
    yield ["How often", "Share"]
    bent = partial(
        flagged, "only_a_kink", askable.kink, settings={"kink": True}, treatment_type="dose"
    )
    flat = partial(askable.dose, jump=0)
    sought = {"settings": {"cutoff": (-0.5, 0.5)}, "treatment_type": "dose"}
    for title, trial in {
        "`groups_agree` warns of 2 equal subgroups in 60 schools": alike,
        "... of 6": partial(alike, count=6),
        "... of 6 in 15 schools": partial(alike, count=6, schools=15),
        "`risks_possible` warns of a sound design": partial(
            flagged, "risks_possible", askable.risks
        ),
        "... of one that harms the untreated": partial(
            flagged, "risks_possible", askable.risks, change=_harmed
        ),
        "`only_a_kink` warns of a pure kink": bent,
        "... of one whose outcome jumps by 0.1": partial(bent, change=_stepped),
        "`first_stage` warns of a dose with no jump to find": partial(
            flagged, "first_stage", flat, **sought
        ),
        "A dose's cutoff lies in its 95% interval: one that falls": partial(
            located, "unknown: a dose that falls", -0.17
        ),
        "... a faint jump": partial(located, "unknown: a faint jump", 0.3),
        "... a skewed grant": partial(located, "unknown: a skewed grant", 0.3),
    }.items():
        yield [title, f"{np.mean(repeat(trial)):.3f}"]


def speed_rows(*_) -> Iterator[list[str]]:
    """Each is the median of seven, taken in turns with one rdrobust call on the whole study."""
    yield ["Rows", "Each subgroup", "Each outcome"]
    for rows in 2000, 20_000, 200_000:
        table = askable.outcomes(np.random.default_rng(1), rows)[0].assign(k=np.arange(rows) % 4)
        fit = fitted(table, 1, covariates="k", secondary=["y0", "y1", "y2", "y3"])
        tasks = (
            partial(peer, fit),
            lambda f=fit: f.by("k").summary(),
            lambda f=fit: f.outcomes().summary(),
        )
        call, by, several = np.median(
            [[trials.seconds(task) for task in tasks] for _ in range(7)], axis=0
        )
        yield [f"{rows:,}", f"{by / 4 / call:.2f} calls", f"{several / 5 / call:.2f} calls"]


PARTS = {"coverage": coverage_rows, "alarms": alarm_rows, "speed": speed_rows}


if __name__ == "__main__":
    trials.main(__doc__, PARTS)
