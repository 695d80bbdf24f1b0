"""What holds in every file that any release has written, and so exposes one that was altered.

No rule for reading tables or choosing defaults belongs here: those may change.
"""

from typing import get_args

import numpy as np

from lotta_widgets.data.facts import BOUNDS_SLACK, Role
from lotta_widgets.data.options import SIDES
from lotta_widgets.data.record import Record
from lotta_widgets.data.score.axis import GRID_TOLERANCE
from lotta_widgets.data.sites import Sites
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model.design import Design
from lotta_widgets.outputs.archive.schema import require

_SLACK = 1e-6


def check_study(record: Record) -> None:
    facts, rows, asked = record.facts, record.rows, record.origin.options
    sound = rows.score.size > 0 and not any(np.isinf(c).any() for c in record.columns.values())
    require(sound, "no rows, or infinite values")
    labelled = facts.group is None or record.group_places.max() + 1 == len(facts.groups)
    require(labelled and len(set(facts.groups)) == len(facts.groups), "groups that do not match")
    require({one.role for one in facts.variables} <= set(get_args(Role)), "unknown roles")
    require({one.column for one in facts.categories} <= facts.nominal, "stray categories")
    require(rows.weights is None or bool((rows.weights > 0).all()), "weights below zero")
    for one in (one for one in facts.variables if one.kind == "binary"):
        column = record.columns[one.name]
        require(
            bool((np.isin(column, (0, 1)) | np.isnan(column)).all()), "values other than 0 and 1"
        )

    require((facts.bounds is not None) == (facts.outcome_type == "bounded"), "stray bounds")
    if facts.bounds is not None and rows.outcome is not None:
        low, high = facts.bounds
        slack = BOUNDS_SLACK * (high - low)
        inside = low - slack <= rows.outcome.min() and rows.outcome.max() <= high + slack
        require(inside and np.isfinite(slack), "an outcome beyond its bounds")
    # One group's scores need not reach the whole study's guideline.
    if facts.guideline is not None and record.origin.subgroup is None:
        require(rows.score[0] <= facts.guideline <= rows.score[-1], "a guideline beyond the scores")
    if (step := facts.axis.step) is not None:
        require(0 < step < np.inf, "a grid without a step")
        nearest = facts.axis.grid_value(np.rint((rows.score - facts.axis.origin) / step))
        on_grid = np.abs(nearest - rows.score).max() <= 2 * GRID_TOLERANCE * step
        require(bool(on_grid), "scores that are off their grid")

    defaults = {"ties": "above", "treated": "auto" if facts.kind.has_first_stage else "above"}
    for name in "ties", "treated", "outcome_type", "treatment_type":
        stated = asked.get(name, defaults.get(name, "auto"))
        require(stated in ("auto", getattr(facts, name)), f"{name} other than was asked for")


def check_sites(record: Record, sites: Sites) -> None:
    sizes = [{one.size for one in table} for table in (sites.by_site, sites.by_row)]
    require(sizes == [{len(record.facts.groups)}, {record.places.size}], "sites of other rows")
    shares = sites.by_site.probability, sites.by_row.certainty, sites.by_row.above
    require(not any((abs(one - 0.5) > 0.501).any() for one in shares), "broken probabilities")
    known = sites.treated in SIDES and sites.refusals.keys() <= set(record.facts.groups)
    require(known, "an unknown side or site")


def check_draws(design: Design, draws: Draws) -> None:
    cutoff, support = draws.cutoff, design.support
    require(len(cutoff) == design.settings.chains, "chains that do not match")
    usable = not (design.models_outcome and ESTIMATORS[design.curves].refusal(design))
    require(usable, "curves that do not suit the study")
    for name, mixing in draws.mixing.items():
        spread = np.ptp(draws.posterior[name])
        impossible = mixing.ess <= 0 or mixing.mcse > spread or mixing.mcse < 1e-9 * spread
        require(not impossible, "diagnostics that these draws cannot have")
    slack = _SLACK * np.ptp(design.rows.score) + 8 * np.spacing(np.abs(cutoff).max())
    inside = support.low - slack <= cutoff.min() and cutoff.max() <= support.high + slack
    require(bool(inside), "cutoffs that their prior excludes")
    for jumps in draws.ratios.values():
        shapes = [part.shape for part in jumps]
        require(shapes == [(2, *cutoff.shape), (2, design.n_rows)], "broken jumps")
    floored = draws.ratios or draws.first_stage.min() >= design.settings.eta - _SLACK
    require(bool(floored), "a first stage below eta")
