"""What should not jump: covariates, who was dropped, and the outcome away from the cutoff."""

from contextlib import suppress
from functools import partial

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import Sample
from lotta_widgets.errors import LottaError
from lotta_widgets.results import attrition as dropping
from lotta_widgets.results.jumps import over_cutoffs
from lotta_widgets.results.panels import Plot, marks, pictures
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.findings import Finding, Part

#: How a note goes on to name the category that was tested.
OF_A_CATEGORY = " The jump is that in the share of "
# The shares of a side's rows that lie between the cutoff and a placebo.
_PLACEBOS = (1 / 3, 2 / 3)
_BINS_PER_SIDE, _LEAST_IN_CATEGORY = 12, 20
# Beyond these, a column's gaps are tested only together with all the others'.
_MOST_COLUMNS = 10


def balance(result: Result) -> Part:
    design, spreads = result.design, []

    def test(blank: Finding) -> Finding:
        column = result.study.record.columns[blank.variable]
        rows = design.rows.where(np.isfinite(column[design.rows.place]))
        parts = _parts(result, blank.variable, column[rows.place])
        tested = {
            label: blank.with_draws(over_cutoffs(result, rows, values), rows.score.size)
            for label, values in parts.items()
        }
        label = min(tested, key=lambda label: tested[label].p_value)
        spreads.append(parts[label].std())
        trouble = (
            f"It {result.kind.changes} at the cutoff. Unless by chance, the sides differ in "
            "more than treatment."
        )
        which = (
            f"{OF_A_CATEGORY}{label!r}, the clearest of {len(parts)} "
            "categories, and the p-value allows for their number."
        ) * (label is not None)
        p = min(len(parts) * tested[label].p_value, 1)
        return tested[label].judged(
            p,
            trouble + which,
            f"No sign of imbalance{' in its slope' * design.kind.derivative}.{which}",
        )

    found = [
        Finding("balance", n, result.modal_cutoff).tried(test) for n in result.study.covariates
    ]
    if not (done := [one for one in found if one.status != "skipped"]):
        return Part(found)
    ends = np.array([(one.low, one.jump, one.high) for one in done]).T / spreads
    plot = pictures.forest({("fit", f"{result.kind.change}, 95% interval"): ends})
    names = [result.study.record.label(one.variable) for one in done]
    return Part(
        found,
        Picture(
            "Balance",
            f"{result.kind.change.capitalize()}, in standard deviations",
            "",
            plot,
            rows=names,
        ),
    )


def _parts(result: Result, name: str, values: Floats) -> dict[str | None, Floats]:
    """A covariate as it is or, by label, whether a row is in each of its categories."""
    own = [one for one in result.study.record.facts.categories if one.column == name]
    parts: dict[str | None, Floats] = {
        one.label: member.astype(float)
        for one in own
        if (member := values == one.number).sum() >= _LEAST_IN_CATEGORY
    }
    if own and not parts:
        raise LottaError(f"Does not apply: no category has {_LEAST_IN_CATEGORY} observations.")
    return parts or {None: values}


def attrition(result: Result) -> Part:
    """For the outcome, for every other column that some row lacks, and for those together."""
    study, cutoff, dropped = result.study, result.modal_cutoff, dropping.dropped(result)
    rows, lacking, main = dropped.rows, dropped.any, study.outcome or str(study.treatment)

    def test(column: str | None, blank: Finding) -> Finding:
        own = lacking if column is None else dropped.by_column.get(column)
        if own is None:
            return blank._replace(
                rows=lacking.size, status="ok", note="No observation lacks a value."
            )
        said = f"{own.mean():.1%} of the observations lack a value"
        trouble = (
            f"{said}, and that share jumps at the cutoff. Those that are left then differ "
            "between the sides, which can bias the effect."
        )
        found = blank.with_draws(dropping.jump(result, column), own.size)
        return found.judged(
            found.p_value, trouble, f"{said}, with no sign of a jump in that share."
        )

    most = sorted(dropped.by_column, key=lambda name: -dropped.by_column[name].sum())
    columns: list[str | None] = [*dict.fromkeys([main, *most[:_MOST_COLUMNS]])]
    found = [
        Finding("attrition", "any column" if name is None else name, cutoff).tried(
            partial(test, name)
        )
        for name in columns + [None] * (len(dropped.by_column) > 1)
    ]
    if not dropped.by_column:
        return Part(found)
    split = int(result.design.count_left(rows.score, cutoff))
    bins = [
        np.array_split(side, max(min(_BINS_PER_SIDE, side.size // (4 * LEAST_ROWS)), 1))
        for side in (np.arange(split), np.arange(split, lacking.size))
    ]
    shown = [some for side in bins for some in side if some.size >= LEAST_ROWS]
    weights = np.ones(lacking.size) if rows.weights is None else rows.weights
    x, y = ([np.average(v[b], weights=weights[b]) for b in shown] for v in (rows.score, lacking))
    drawn = {
        "bins": marks.points("data", x, y, "bins"),
        "at": marks.rule("prior", cutoff, "cutoff"),
    }
    plot = Plot(drawn, pictures.around(x, cutoff), (0, 1.3 * max(y) or 1))
    return Part(
        found, Picture("Attrition", result.terms.score, "Share dropped", plot, on_score=True)
    )


def placebo(result: Result) -> Part:
    """Each uses the rows of one side alone, beyond every plausible cutoff and its donut."""
    design, study = result.design, result.study
    role = "outcome" if design.models_outcome else "treatment"
    lowest, highest = np.quantile(result.draws.cutoff, [0.005, 0.995])
    score, name = design.rows.score, getattr(study, role)
    left, right = design.outside_donut(score, lowest)[0], design.outside_donut(score, highest)[1]
    row, found = np.arange(score.size), []

    def test(rows: Sample, blank: Finding) -> Finding:
        draws = over_cutoffs(result, rows, getattr(rows, role), blank.cutoff)
        one = blank.with_draws(draws, rows.score.size)
        trouble = (
            f"It {result.kind.changes} where no rule applies. Unless by chance, so may it at the "
            "cutoff."
        )
        return one.judged(one.p_value, trouble, f"No {result.kind.change} where no rule applies.")

    for kept, shares in (row < left, 1 - np.flip(_PLACEBOS)), (row >= right, _PLACEBOS):
        rows = design.rows.where(kept)
        places = np.quantile(rows.score, shares, method="nearest") if kept.any() else []
        blanks = (Finding("placebo", name, float(at)) for at in np.unique(places))
        found += [blank.tried(partial(test, rows)) for blank in blanks]
    if not (done := [one for one in found if one.status != "skipped"]):
        return Part(found)
    x = [one.cutoff for one in done]
    series = {"data": ("placebo", x, np.array([(f.low, f.jump, f.high) for f in done]).T)}
    with suppress(LottaError):
        real = over_cutoffs(result, design.rows, getattr(design.rows, role))
        series["fit"] = "the cutoff", [result.modal_cutoff], pictures.ends_of(real)[:, None]
    plot = pictures.intervals(series)
    label = f"{study.record.label(name)}: above − below"
    return Part(found, Picture("Placebo cutoffs", result.terms.score, label, plot, True))
