"""The effect under other choices that flexible curves make cheap, for a report's sensitivity."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible import ratios
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.results import population, summary
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.validation import strength
from lotta_widgets.results.validation.checklist import Checklist


class Alternative(NamedTuple):
    choice: str
    rows: int
    effect: Estimate


def of(result: Result, checklist: Checklist) -> Iterator[Alternative]:
    """All over the fit's own draws of the cutoff. Those that the rows cannot carry are left out."""
    if result.robust is None:
        return
    for choice, design in _designs(result):
        with suppress(LottaError):
            row = summary.of(design, ratios.estimate(design, result.sampled), EFFECT, 0.95)
            left, right = design.outside_donut(design.rows.score, result.modal_cutoff)
            yield Alternative(choice, design.n_rows - right + left, row)
    for one in checklist.findings:
        if one.test == "donut" and one.rows and one.donut != result.settings.donut:
            yield Alternative(f"Donut of {one.donut:.4g}", *strength.with_donut(result, one.donut))


def _designs(result: Result) -> Iterator[tuple[str, Design]]:
    design, score = result.design, result.study.record.columns[result.study.score]
    low, high = (np.median(score[side]) for side in population.sides(result))
    if low < result.draws.cutoff.min() and result.draws.cutoff.max() < high:
        rows = design.rows.where((low <= design.rows.score) & (design.rows.score <= high))
        yield "The nearer half of each side", replace(design, rows=rows)
    if design.rows.adjust is not None:
        yield "Without covariates", replace(design, rows=replace(design.rows, adjust=None))
