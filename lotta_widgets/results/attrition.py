"""The rows that a fit dropped because they lack a value, and whether their share jumps."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.data.record import Record
from lotta_widgets.data.sample import Sample, within
from lotta_widgets.results import jumps
from lotta_widgets.results.result import Result, once_per_fit


class Dropped(NamedTuple):
    """Every row that has a score within the trim, and by column which of them lack a value there.

    Only the columns that some row lacks are listed.
    """

    rows: Sample
    by_column: dict[str, Bools]

    @property
    def any(self) -> Bools:
        none = np.zeros(self.rows.score.size, dtype=bool)
        return np.asarray(np.any([none, *self.by_column.values()], axis=0))


@once_per_fit
def dropped(result: Result) -> Dropped:
    return in_record(result.study.record, result.design.trim, result.study.record.facts.required)


def in_record(record: Record, trim: tuple[float, float], names: Iterable[str]) -> Dropped:
    """A row without a cluster is one of its own here, and one without a weight has the mean."""
    facts = record.facts
    columns = {"score": record.columns[facts.score]}
    if facts.cluster is not None:
        labels = record.columns[facts.cluster]
        numbers = np.unique(labels, return_inverse=True)[1]
        columns["cluster"] = np.where(np.isnan(labels), -1.0 - np.arange(labels.size), numbers)
    if facts.weights is not None:
        weights = record.columns[facts.weights]
        columns["weights"] = np.where(np.isnan(weights), np.nanmean(weights), weights)
    rows = Sample.of(columns)
    rows = rows.where(within(rows.score, trim))
    lacking = {name: np.isnan(record.columns[name][rows.place]) for name in names}
    return Dropped(rows, {name: lacks for name, lacks in lacking.items() if lacks.any()})


@once_per_fit
def jump(result: Result, column: str | None) -> Floats:
    """Draws of the jump in the share that lacks this column, or with None any, from below to above.

    Raises:
        LottaError: If the rows cannot carry flexible curves.
    """
    found = dropped(result)
    lacking = found.any if column is None else found.by_column[column]
    return jumps.over_cutoffs(result, found.rows, lacking, of_level=True)
