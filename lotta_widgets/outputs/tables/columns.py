"""What one column of the table of estimates holds: of a fit, a pooled effect or another method."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lotta_widgets.common.words import capitalised, first_sentence
from lotta_widgets.data import ScoreAxis
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ROBUST, Estimator
from lotta_widgets.model.compliers import RATIO, TREATED, UNTREATED
from lotta_widgets.model.estimands import CUTOFF, EFFECT, FIRST_STAGE, INTENTION_TO_TREAT, Estimand
from lotta_widgets.outputs import collection, stacking, wording
from lotta_widgets.results import compliers, digits, population, scope
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Outcomes
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_COUNTS = "Observations", "Observations below the cutoff", "Observations above the cutoff"
#: What is printed in the place of a row's name.
DETAILS = {name: name.partition(" ")[2] for name in _COUNTS}
OUTCOME, METHOD, ADJUSTED = "Outcome", "Method", "Adjusted for"
#: The rows beneath the estimates, in order.
FACTS = *_COUNTS, "Sites", "Clusters", OUTCOME, METHOD, ADJUSTED
#: The heading of a single column.
ALONE = "Estimate"
_BAYESIAN = "Estimates are posterior modes, with 95% credible intervals."
_LOTTA = "Kowalska, van de Wiel and van der Pas, arXiv:2406.11585"
_MOST_ADJUSTED = 4
_BLANK = Estimate._make([math.nan] * len(Estimate._fields))


class Entry(NamedTuple):
    """An estimate, or a plain value in words."""

    value: Estimate | str
    axis: ScoreAxis | None = None
    doubtful: bool = False
    joint: Estimate | None = None


@dataclass(frozen=True)
class Column:
    """`entries` are by estimand or, for the effect by a second estimator, by that.

    Attributes:
        warnings: Sentences that lead the table's note.
        notes: Those that say how the estimates came about.
        fit: The one that it is of, if any.
        stands_apart: Whether it is by a method of its own, of which the fits' notes do not hold.
    """

    heading: str
    entries: Mapping[Estimand | Estimator, Entry] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    fit: Result | None = None
    stands_apart: bool = False


def of_fit(heading: str, result: Result) -> Column:
    entries: dict[Estimand | Estimator, Entry] = {
        one: Entry(fit.estimate(one), fit.axis_of(one), bool(fit.draws.faults()))
        for one, fit in result.shown.items()
    }
    for other in result.others:
        entries[other.estimator] = Entry(other.effect, doubtful=bool(other.draws.faults()))
    if result.design.known:
        own = "each site's" if result.study.record.stack else digits.cutoff(result)
        entries[CUTOFF] = Entry(own)
    baseline, how = _untreated(result)
    warnings = [str(wording.caution(result)), wording.earlier_method(result)]
    warnings += map(wording.no_estimate, result.by_estimator.values())
    borrowed = (
        f"{one.label} is by {fit.estimator.label}."
        for one, fit in result.shown.items()
        if fit is not result
    )
    notes = _BAYESIAN, *_method(result), how, *borrowed, wording.source(result.study)
    return Column(heading, entries | baseline, _facts(result), tuple(warnings), notes, result)


def of_fits(fits: Collection) -> list[Column]:
    found = []
    jointly = fits.jointly() if isinstance(fits, Outcomes) and len(fits.results) > 1 else {}
    for label, fit in fits.answers.items():
        if isinstance(fit, str):
            missing = f"Not fitted. {first_sentence(fit)}"
            found.append(Column(fits.called(label), {EFFECT: Entry("not fitted")}, {}, (missing,)))
            continue
        column = of_fit(fits.called(label), fit)
        if label in jointly:
            effect = column.entries[EFFECT]._replace(joint=jointly[label])
            notes = *column.notes, "The joint intervals hold for all outcomes at once."
            column = replace(column, entries={**column.entries, EFFECT: effect}, notes=notes)
        found.append(column)
    return [*found, _pooled(fits, found)] if isinstance(fits, Groups) and fits.pooled else found


def of_variants(main: Result, others: Sequence[Result]) -> list[Column]:
    """A fit and its pins, each headed by what sets it apart. One that is the same is left out."""
    found = []
    for place, one in enumerate(others, 1):
        own, usual = (
            fit.settings.keywords() | {"curves": fit.estimator.name} for fit in (one, main)
        )
        differing = [name for name in own if own[name] != usual[name]]
        words = [wording.choice_of(one.study.axis, name, own[name]) for name in differing]
        if not one.study.record.fits_as(main.study.record):
            words.insert(0, scope.tag(one.study) or f"pin {place}")
        if words:
            found.append(of_fit(capitalised(", ".join(words)), one))
    return [of_fit("Main" if found else ALONE, main), *found]


def of_contrast(heading: str, table: pd.DataFrame) -> Column:
    """From what `Fits.contrast` gave."""
    quantities = EFFECT, *[INTENTION_TO_TREAT] * table.attrs.get("has_first_stage", True)
    return _of_summary(heading, table, quantities)


def of_compliers(heading: str, table: pd.DataFrame) -> Column:
    """From what `Fit.compliers` gave. Its covariates belong in Table 1."""
    found = _of_summary(heading, table, (EFFECT, UNTREATED, TREATED, RATIO))
    return replace(found, stands_apart=True)


def _of_summary(heading: str, table: pd.DataFrame, quantities: Sequence[Estimand]) -> Column:
    if lacking := [name for name in Estimate._fields if name not in table]:
        raise LottaError(f"It lacks the column {lacking[0]!r}. Give it whole, as it was returned.")
    numbers = table[list(Estimate._fields)].astype(float).T
    entries: dict[Estimand | Estimator, Entry] = {
        one: Entry(Estimate._make(numbers[one.name].tolist()))
        for one in quantities
        if one.name in table.index
    }
    notes = _BAYESIAN, table.attrs.get("legend", "")
    return Column(heading, entries, {}, (table.attrs.get("caution", ""),), notes)


def of_comparison(heading: str, row: "pd.Series[Any]", method: str) -> Column:
    """From a row of what `compare` gave, whose name is its `method`."""
    entries: dict[Estimand | Estimator, Entry] = {}
    for one in EFFECT, INTENTION_TO_TREAT, FIRST_STAGE:
        mode, low, high = (float(row[one.name + end]) for end in ("", "_low", "_high"))
        repeats = one is INTENTION_TO_TREAT and mode == row[EFFECT.name]
        if not (math.isnan(mode) or repeats):
            sd = math.inf if math.isinf(high - low) else math.nan
            entries[one] = Entry(_BLANK._replace(map=mode, hdi_low=low, hdi_high=high, sd=sd))
    note = "" if pd.isna(row["note"]) else str(row["note"])
    if not entries:
        return Column(heading, {EFFECT: Entry("not fitted")}, {}, (first_sentence(note),))
    cutoff = row[CUTOFF.name]
    is_number = isinstance(cutoff, int | float | np.number)
    entries[CUTOFF] = Entry(f"{cutoff:.6g}" if is_number else str(cutoff).removesuffix(" 00:00:00"))
    how = row.attrs.get("methods", {}).get(method.split(" at the ")[0], _BAYESIAN)
    facts = {METHOD: method} if method != heading else {}
    return Column(heading, entries, facts, (note,), (how,), stands_apart=True)


def _pooled(groups: Groups, each: list[Column]) -> Column:
    doubted = {one.estimator for one in groups.entries() if one.label == ALL and one.doubt}
    entries: dict[Estimand | Estimator, Entry] = {
        EFFECT if by is groups.lead.estimator else by: Entry(groups.effect(by), None, by in doubted)
        for by in groups.pooled
    }
    counts = np.sum([population.flow(fit).analysed for fit in groups.results.values()], axis=0)
    lead = next(one for one in each if one.fit is groups.lead)
    facts = {name: lead.facts[name] for name in (OUTCOME, METHOD, ADJUSTED)}
    facts |= _counted(*counts)
    how = "Each group counts by how many people it has whom the effect is for."
    warning = first_sentence(str(collection.caution(groups)))
    return Column("Pooled", entries, facts, (warning,), (_BAYESIAN, how))


def _untreated(result: Result) -> tuple[dict[Estimand, Entry], str]:
    """What the effect is to be held against, and how it was found."""
    if not result.design.models_outcome or result.kind.derivative:
        return {}, ""
    with suppress(LottaError):
        if not compliers.refusal(result):
            whose = "that of compliers, " * result.kind.has_first_stage
            how = f"The untreated mean is {whose}by {ROBUST.label}."
            plain = result.estimator is ROBUST and not whose
            return {UNTREATED: Entry(compliers.estimate(result, UNTREATED))}, how * (not plain)
    if (mean := population.fitted_outcome(result, above=result.design.flipped)) is None:
        return {}, ""
    how = "The untreated mean is the fitted outcome on the side with less treatment."
    return {UNTREATED: Entry(_BLANK._replace(map=mean))}, how


def _counted(below: int, above: int) -> dict[str, str]:
    return {name: f"{n:,}" for name, n in zip(_COUNTS, (below + above, below, above), strict=True)}


def _facts(result: Result) -> dict[str, str]:
    record, sides = result.study.record, population.sides(result)
    facts = _counted(*(side.size for side in sides))
    for name, column in ("Sites", record.facts.site), ("Clusters", record.facts.cluster):
        if column is not None and (column != record.facts.site or name == "Sites"):
            facts[name] = f"{np.unique(record.columns[column][np.concatenate(sides)]).size:,}"
    if not result.design.models_outcome:
        return facts
    adjusted = record.called.adjustment or "none"
    if (count := len(result.study.adjust)) > _MOST_ADJUSTED:
        adjusted = f"{count:,} covariates"
    return facts | {
        OUTCOME: result.terms.outcome,
        METHOD: result.estimator.short,
        ADJUSTED: adjusted,
    }


def _method(result: Result) -> list[str]:
    study, design, used, kind = result.study, result.design, result.settings, result.kind
    called, register = study.called, Register.behind(study)
    source = f" ({_LOTTA})" if result.estimator.parametric else " (lotta-widgets)"
    said = [
        f"{capitalised(kind.name)} regression discontinuity, by {result.estimator.label}{source}."
    ]
    if design.models_outcome:
        said.append(f"The effect is a {design.measure}, for {kind.population}.")
    if register and study.record.stack:
        said.append(f"Sites are stacked: {stacking.settings(register, study.record.stack.trim)}.")
    elif not design.known:
        model = f" in the {used.model} model" * (used.model != "joint")
        said.append(f"The cutoff's prior was {wording.prior(study.axis, used.cutoff)}{model}.")
    adjusted = design.models_outcome and len(study.adjust) > _MOST_ADJUSTED
    sentences = {
        f"The first stage's prior starts at η = {used.eta:g}.": (
            kind.has_takeup and result.estimator.parametric
        ),
        wording.trim(result): used.trim,
        f"A donut of {used.donut:g} is left out.": result.rows_in_donut,
        f"Adjusted for {called.adjustment}.": adjusted,
        f"Clustered by {called.cluster}.": design.models_outcome and study.cluster,
        f"Weighted by {called.weights}.": design.models_outcome and study.weights,
    }
    return said + [sentence for sentence, holds in sentences.items() if holds]
