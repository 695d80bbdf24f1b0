"""`table` and `describe`, which give tables that go into a paper as they are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.compliers import TREATED, UNTREATED
from lotta_widgets.model.estimands import CUTOFF, EFFECT, INTENTION_TO_TREAT
from lotta_widgets.outputs.literals import plain
from lotta_widgets.outputs.tables import columns, estimates, sample
from lotta_widgets.outputs.tables.columns import Column
from lotta_widgets.outputs.tables.sheet import Sheet
from lotta_widgets.outputs.tables.table import Table
from lotta_widgets.results import scope
from lotta_widgets.results.parts import Parts
from lotta_widgets.workflows.comparison import require_finished
from lotta_widgets.workflows.fit import Fit, Fits

_MOST_DIGITS = 12
_ARMS = {UNTREATED.name, TREATED.name}
_CONTRASTED = [EFFECT.name, INTENTION_TO_TREAT.name]


def table(fits: Any, *, digits: int | None = None, caption: str | None = None) -> Table:
    """A journal's table of estimates, with a column for each fit and a note on the method.

    Args:
        fits: A `Fit`, `Fits`, or a list of them, or a mapping from each column's heading. What
            `Fits.contrast`, `Fit.compliers` or `compare` gave can stand among them, as can a row
            of the last.
        digits: The decimals of every estimate. By default each has enough to tell it from its
            interval's ends.
        caption: By default it names the treatment and the outcome.

    Raises:
        LottaError: If something is no finished fit, contrast or comparison.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> by_sex = fit.by("female")
        >>> table = lw.table({"All": fit, **by_sex, "Difference": by_sex.contrast(True, False)})
        >>> list(table.to_frame())
        ['All', 'female: no', 'female: yes', 'Difference']
    """
    decimals, found = _decimals(digits), list(_columns(fits, None))
    if not found:
        raise LottaError("A table needs at least one fit.")
    if len(found) == 1 and not found[0].heading:
        found = [replace(found[0], heading=columns.ALONE)]
    found = [replace(one, heading=one.heading or f"({n})") for n, one in enumerate(found, 1)]
    studies = [one.fit.study for one in found if one.fit]
    return _captioned(estimates.sheet(found, decimals), caption, studies)


def describe(fit: Fit | Fits, *, digits: int | None = None, caption: str | None = None) -> Table:
    """A paper's Table 1: all observations, those on each side near the cutoff, and compliers.

    It has the mean and standard deviation of each amount in the study, the count of each
    category, and the missing values. `digits` and `caption` are as in `table`.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> lw.describe(fit).to_frame().loc["Observations", "All"]
        '6,432'
    """
    if isinstance(fit, Fits) and isinstance(fit._collection, Parts):
        fit = Fit(fit._collection.base)
    elif isinstance(fit, Mapping):
        first = next(iter(fit), "label")
        raise LottaError(f"Describe one fit at a time, as in describe(fits[{first!r}]).")
    require_finished(fit, "describe")
    return _captioned(sample.characteristics(fit._result, _decimals(digits)), caption, [fit.study])


def _captioned(sheet: Sheet, caption: Any, studies: Sequence[Study]) -> Table:
    return Table(sheet if caption is None else replace(sheet, caption=str(caption)), studies)


def _decimals(digits: Any) -> int | None:
    if digits is not None and arguments.whole(digits, "digits", 0) > _MOST_DIGITS:
        raise LottaError(f"digits must be at most {_MOST_DIGITS}, not {digits}.")
    return None if digits is None else int(digits)


def _columns(given: Any, heading: Any) -> Iterator[Column]:
    """A heading of None stands for none given."""
    named = "" if heading is None else str(heading)
    if isinstance(given, Fit):
        require_finished(given, "table")
        yield columns.of_fit(_heading(given, heading), given._result)
    elif isinstance(given, pd.Series) and f"{EFFECT.name}_low" in given and CUTOFF.name in given:
        *labels, method = given.name if isinstance(given.name, tuple) else (given.name,)
        yield columns.of_comparison(named or _joined(*labels, method), given, str(method))
    elif isinstance(given, pd.DataFrame) and f"{EFFECT.name}_low" in given:
        for place in range(len(given)):
            row = given.iloc[place]
            row.attrs = given.attrs
            yield from _columns(row, heading) if len(given) == 1 else _under(named, row)
    elif isinstance(given, pd.DataFrame) and given.attrs.get("prob", 0.95) != 0.95:
        raise LottaError("A table has 95% intervals. Leave out prob= in what you put into it.")
    elif isinstance(given, pd.DataFrame) and set(given.index) >= _ARMS:
        yield columns.of_compliers(named, given)
    elif isinstance(given, pd.DataFrame) and given.index.tolist() == _CONTRASTED:
        yield columns.of_contrast(named or given.attrs.get("heading", "Difference"), given)
    elif heading is not None and isinstance(given, Mapping | list | tuple):
        yield from _under(named, given)
    elif isinstance(given, Fits):
        yield from columns.of_fits(given._collection)
    elif isinstance(given, Mapping):
        for label, one in given.items():
            yield from _columns(one, plain(label))
    elif isinstance(given, list | tuple):
        for one in given:
            yield from _columns(one, None)
    else:
        raise LottaError(
            f"A {type(given).__name__} cannot stand in a table. Give fits, or what contrast(), "
            "compliers() or compare() gave, as in table({'All': fit})."
        )


def _under(heading: str, given: Any) -> Iterator[Column]:
    return (replace(one, heading=_joined(heading, one.heading)) for one in _columns(given, None))


def _joined(*parts: Any) -> str:
    return ", ".join(filter(None, map(str, parts)))


def _heading(fit: Fit, given: Any) -> str:
    """A label that came with a subgroup or an outcome is put in words."""
    record = fit.study.record
    for column, label in record.conditions[-1:]:
        if given is None or (type(given), given) == (type(label), label):
            return scope.value(record.label(column), label)
    if given is not None and given == fit.study.outcome:
        return record.title(given)
    return "" if given is None else str(given)
