"""The table of estimates, with a column for each fit."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from lotta_widgets.common.words import listing
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.inference.estimators import ESTIMATORS, Estimator
from lotta_widgets.model.compliers import RATIO, TREATED, UNTREATED
from lotta_widgets.model.estimands import (
    CUTOFF,
    EFFECT,
    ESTIMANDS,
    FIRST_STAGE,
    INTENTION_TO_TREAT,
    Estimand,
)
from lotta_widgets.outputs.tables import columns
from lotta_widgets.outputs.tables.columns import (
    ALONE,
    DETAILS,
    FACTS,
    METHOD,
    OUTCOME,
    Column,
    Entry,
)
from lotta_widgets.outputs.tables.sheet import Row, Sheet, distinct
from lotta_widgets.results import digits, scope
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.result import Result

_LONGEST_NAMES = 50
_MEANS = {
    UNTREATED: "Untreated mean at the cutoff",
    TREATED: "Treated mean at the cutoff",
    RATIO: "Ratio, treated over untreated",
}
_DETAILS = "95% interval", "joint interval", "standard deviation"


def of(shown: Result | Collection, decimals: int | None = None) -> Sheet:
    if isinstance(shown, Result):
        return sheet([columns.of_fit(ALONE, shown)], decimals)
    return sheet(columns.of_fits(shown), decimals)


def sheet(every: Sequence[Column], decimals: int | None = None) -> Sheet:
    headings = distinct(one.heading for one in every)
    every = [replace(one, notes=(*one.notes, _scope(one, every))) for one in every]
    rows = [*_estimates(every, decimals), *_facts(every)]
    return Sheet(_caption(every), headings, rows, _note(every, headings))


def _estimates(every: Sequence[Column], decimals: int | None) -> Iterator[Row]:
    order: list[Estimand | Estimator] = [EFFECT, *ESTIMATORS.values(), INTENTION_TO_TREAT]
    order += [FIRST_STAGE, CUTOFF, *_MEANS, *ESTIMANDS.values()]
    for key in dict.fromkeys(order):
        if any(key in one.entries for one in every):
            name, cells = _name(key, every), (_cells(_entry(one, key), decimals) for one in every)
            values, *details = zip(*cells, strict=True)
            yield Row(name, values)
            for detail, line in zip(
                _DETAILS[: None if key is EFFECT else 1], details, strict=False
            ):
                if any(line):
                    yield Row(f"{name}, {detail}", line, detail)


def _entry(column: Column, key: Estimand | Estimator) -> Entry | None:
    """Once any column needs an estimator's row, each that follows that one fills it too."""
    follows = column.fit is not None and column.fit.estimator is key
    return column.entries.get(EFFECT if follows else key)


def _name(key: Estimand | Estimator, every: Sequence[Column]) -> str:
    if isinstance(key, Estimator):
        return f"Effect by {key.label}"
    if key in _MEANS:
        return _MEANS[key]
    names = [key.label_in(one.fit.kind) for one in every if one.fit and key in one.entries]
    return min(names or [key.label], key=len)


def _cells(entry: Entry | None, decimals: int | None) -> tuple[str, str, str, str]:
    """The value, and then its `_DETAILS`."""
    if entry is None or isinstance(row := entry.value, str):
        return str(entry.value) if entry else "", "", "", ""

    def spelt(value: float, precision: float) -> str:
        return (
            digits.number(value, precision) if decimals is None else digits.fixed(value, decimals)
        )

    if math.isnan(row.hdi_low):
        return spelt(row.map, abs(row.map) / 10), "", "", ""
    mode, interval = digits.in_full(row, entry.axis, decimals)
    precision, joint = digits.precision_of(row), ""
    if math.isinf(row.hdi_high) and row.hdi_low > 0 and (least := spelt(row.hdi_low, row.hdi_low)):
        interval = f"[{least}, {digits.UNBOUNDED}]"
    if entry.joint and entry.joint.unbounded:
        joint = f"[{digits.UNBOUNDED}]"
    elif entry.joint:
        joint = (
            f"[{spelt(entry.joint.hdi_low, precision)}, {spelt(entry.joint.hdi_high, precision)}]"
        )
    sd = digits.sd(row) if decimals is None else digits.fixed(row.sd, decimals)
    return mode + " (unreliable)" * entry.doubtful, interval, joint, sd


def _facts(every: Sequence[Column]) -> Iterator[Row]:
    """The caption, the note or the headings may say the outcome and the method already."""
    for name in FACTS:
        cells = [one.facts.get(name, "") for one in every]
        is_shared = len({*cells} - {""}) < 2
        told = is_shared and (name == OUTCOME or not any(one.stands_apart for one in every))
        pairs = zip(cells, every, strict=True)
        told |= all(cell.casefold() in ("", one.heading.casefold()) for cell, one in pairs)
        if any(cells) and not (name in (OUTCOME, METHOD) and told):
            yield Row(name, cells, DETAILS.get(name, ""))


def _caption(every: Sequence[Column]) -> str:
    fits = [one.fit for one in every if one.fit]
    subjects = {one.headline.describe(one.terms) for one in fits}
    treatments = {one.terms.treatment for one in fits if one.design.models_outcome}
    said = "Regression discontinuity estimates"
    if len(subjects) == 1:
        said = subjects.pop()
    elif len(treatments) == 1:
        said = f"Effects of {treatments.pop()}"
    records, shared = [one.study.record for one in fits], _shared(every)
    if len({scope.clause(one.study) for one in fits}) == 1:
        return scope.appended(said, fits[0].study)
    taken = {condition: one.label(condition[0]) for one in records for condition in one.conditions}
    splits = [name for name, values in Counter(taken.values()).items() if values > 1]
    where = records[0].in_words(shared) if shared else ""
    return (
        said + f", by {' and '.join(splits)}" * bool(splits) + f", only where {where}" * bool(where)
    )


def _shared(every: Sequence[Column]) -> list[tuple[str, Label]]:
    """The conditions on the rows of all fits."""
    first, *others = [one.fit.study.record.conditions for one in every if one.fit] or [[]]
    return [one for one in first if all(one in own for own in others)]


def _scope(column: Column, every: Sequence[Column]) -> str:
    """Which rows a column is of, unless the caption or its heading says so."""
    if column.fit is None or len({scope.clause(one.fit.study) for one in every if one.fit}) == 1:
        return ""
    record, clause = column.fit.study.record, scope.clause(column.fit.study)
    own = [
        scope.value(record.label(n), v)
        for n, v in record.conditions
        if (n, v) not in _shared(every)
    ]
    is_said = all(column.heading.casefold().endswith(value.casefold()) for value in own)
    return f"Fitted {clause}." * bool(clause and not (record.conditions and is_said))


def _note(every: Sequence[Column], headings: Sequence[str]) -> str:
    """What holds for all columns comes first, and warnings before the rest."""
    whose: dict[str, list[int]] = {}
    for kind in "warnings", "notes":
        for place, column in enumerate(every):
            for sentence in filter(None, dict.fromkeys(getattr(column, kind))):
                whose.setdefault(sentence, []).append(place)
    warnings = {sentence for one in every for sentence in one.warnings}
    # A difference or an average of fits is of their kind.
    leading = {place for place, one in enumerate(every) if one.fit or one.stands_apart}

    def only(sentence: str) -> list[int]:
        own = whose[sentence]
        needed = range(len(every)) if sentence in warnings or not leading else leading
        return [] if {*needed} <= {*own} else own

    ordered = sorted(whose, key=lambda one: (bool(only(one)), one not in warnings, only(one)))
    return " ".join(
        _naming(own, headings) + " ".join(sentences) for own, sentences in groupby(ordered, only)
    )


def _naming(places: Sequence[int], headings: Sequence[str]) -> str:
    names = " and ".join(f"“{headings[place]}”" for place in places)
    if len(places) > 1 and len(names) > _LONGEST_NAMES:
        names = f"columns {listing(place + 1 for place in places)}"
        if places[-1] - places[0] == len(places) - 1 > 1:
            names = f"columns {places[0] + 1} to {places[-1] + 1}"
    return f"In {names}: " * bool(places)
