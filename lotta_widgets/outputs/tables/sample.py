"""The tables of who is in a study: Table 1, and the flow of its observations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data.sample import within
from lotta_widgets.data.score.axis import DAYS
from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.outputs import wording
from lotta_widgets.outputs.tables.sheet import Row, Sheet
from lotta_widgets.results import compliers, digits, population, scope
from lotta_widgets.results.compliers import MOST_CATEGORIES, Trait
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.population import BySide
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_SIDES = "Below the cutoff", "Above the cutoff"


def characteristics(result: Result, decimals: int | None = None) -> Sheet:
    return _Characteristics(result, decimals).sheet()


def flow(result: Result) -> Sheet:
    found, record = population.flow(result), result.study.record

    def total(name: str, count: int, *, detail: bool = False) -> Row:
        return Row(name, ("", "", f"{count:,}"), name * detail)

    def sided(name: str, counts: BySide, *, detail: bool = False, of: BySide | None = None) -> Row:
        wholes = (*of, sum(of)) if of else (0, 0, 0)
        cells = (
            f"{count:,}" + (f" ({count / whole:.1%})" if whole else "")
            for count, whole in zip((*counts, sum(counts)), wholes, strict=True)
        )
        return Row(name, tuple(cells), name * detail)

    unplaced = "no cutoff, or trimmed" if record.stack else f"missing {record.called.score}"
    source = "In this group" if record.origin.subgroup else "In the data"
    rows = [
        total(source, found.table),
        *[total("in other subgroups", found.elsewhere, detail=True)] * bool(found.elsewhere),
        *[total(unplaced, found.unplaced, detail=True)] * bool(found.unplaced),
        *[sided("outside the trim", found.trimmed, detail=True)] * any(found.trimmed),
        sided("Eligible", found.eligible),
    ]
    for name, counts in found.lacking.items():
        why = f"missing {record.label(name)}{', or 0' * (name == record.facts.weights)}"
        rows.append(sided(why, counts, detail=True, of=found.eligible))
    rows += [sided("in the donut", found.donut, detail=True)] * any(found.donut)
    rows.append(sided("Analysed", found.analysed))
    note = (
        "Indented rows were left out, each under the first reason that applies. Percentages are of "
        f"the eligible.{_likeliest(result)}"
    )
    outcome = result.study.outcome
    if outcome and (everywhere := record.lacking.get(outcome, 0)) > sum(found.lacking[outcome]):
        note += f" In all, eligible or not, {everywhere:,} lack {record.called.outcome}."
    return Sheet(
        scope.appended("Flow of observations", result.study), (*_SIDES, "Total"), rows, note
    )


def _likeliest(result: Result) -> str:
    said = f" Sides are those of the likeliest cutoff, {digits.cutoff(result)}."
    return said * (not result.design.known)


@dataclass(frozen=True)
class _Characteristics:
    result: Result
    decimals: int | None

    @cached_property
    def reach(self) -> float:
        return population.reach(self.result)

    @cached_property
    def groups(self) -> list[Ints]:
        """The places in the table of all rows analysed, and of each side's near ones."""
        near, sides = population.near(self.result, self.reach), population.sides(self.result)
        return [np.concatenate(sides), *(side[near[side]] for side in sides)]

    @cached_property
    def of_compliers(self) -> dict[Trait, Estimate]:
        found = {} if compliers.refusal(self.result) else compliers.traits(self.result)
        return {trait: row for trait, (_, row) in found.items()}

    def sheet(self) -> Sheet:
        study, fuzzy = self.result.study, self.result.kind.has_first_stage
        first = study.score, study.treatment, study.outcome, study.event, *study.secondary
        names = dict.fromkeys(filter(None, [*first, *compliers.described(study)]))
        rows = [Row("Observations", [*(f"{group.size:,}" for group in self.groups), ""])]
        rows += [row for name in names for row in (*self._rows(name), *self._missing(name))]
        headings = ["All", "Just below the cutoff", "Just above the cutoff"]
        headings += ["Compliers" if fuzzy else "At the cutoff"] * bool(self.of_compliers)
        rows = [row._replace(cells=row.cells[: len(headings)]) for row in rows]
        caption = scope.appended("Characteristics of the observations analysed", study)
        return Sheet(caption, headings, rows, self._note(headings[-1], rows))

    def _rows(self, name: str) -> Iterator[Row]:
        record = self.result.study.record
        values, title = record.columns[name], record.title(name)
        is_covariate = name in (*self.result.study.covariates, *self.result.study.adjust)
        words = compliers.categories(record, name) if is_covariate else {}
        if words:
            yield Row(f"{title}, n (%)", [""] * 4)
            for number, word in list(words.items())[:MOST_CATEGORIES]:
                member = np.where(np.isnan(values), np.nan, values == number)
                cells = [*self._shares(member), self._share_of_compliers(name, number, [*words])]
                yield Row(f"{title}: {word}", cells, str(word))
            if others := list(words)[MOST_CATEGORIES:]:
                member = np.where(np.isnan(values), np.nan, np.isin(values, others))
                yield Row(
                    f"{title}: others", [*self._shares(member), ""], f"{len(others):,} others"
                )
        elif is_covariate and name in record.facts.nominal:  # too many to have been kept
            counts = (
                np.unique(values[group][~np.isnan(values[group])]).size for group in self.groups
            )
            yield Row(f"{title}, categories", [*(f"{count:,}" for count in counts), ""])
        elif np.isin(values[~np.isnan(values)], (0, 1)).all():
            own = self._percentage(self.of_compliers.get(Trait(name)))
            yield Row(f"{title}, n (%)", [*self._shares(values), own])
        else:
            yield Row(f"{title}, mean (SD)", self._amounts(name))

    def _amounts(self, name: str) -> list[str]:
        study = self.result.study
        found = [self._spread(study.record.columns[name], group) for group in self.groups]
        is_date = study.record.facts.is_date(name)
        precision = found[0].sd / 10  # three digits of the spread

        def spelt(value: float) -> str:
            if self.decimals is None:
                return digits.number(value, precision)
            return digits.fixed(value, self.decimals)

        cells = [
            ""
            if math.isnan(mean)
            else f"{DAYS.format(mean, sd)} ({digits.number(sd, sd)} days)"
            if is_date
            else f"{spelt(mean)} ({spelt(sd)})"
            for mean, sd in found
        ]
        row = self.of_compliers.get(Trait(name))
        return [
            *cells,
            _bounded(row, *digits.in_full(row, DAYS if is_date else None, self.decimals))
            if row
            else "",
        ]

    def _shares(self, member: Floats) -> list[str]:
        """A count that could give someone away is only said to be small."""
        cells = []
        for group in self.groups:
            count, share = int(np.nansum(member[group])), self._spread(member, group).mean
            hidden = 0 < count < LEAST_ROWS or math.isnan(share)
            cells.append(f"<{LEAST_ROWS}" if hidden else f"{count:,} ({self._percent(share)})")
        return cells

    def _share_of_compliers(self, name: str, number: float, numbers: Sequence[float]) -> str:
        row = self.of_compliers.get(Trait(name, number))
        if (
            not row
            and len(numbers) == 2
            and (other := self.of_compliers.get(Trait(name, numbers[1])))
        ):
            row = other._replace(
                map=1 - other.map, hdi_low=1 - other.hdi_high, hdi_high=1 - other.hdi_low
            )
        return self._percentage(row)

    def _percentage(self, row: Estimate | None) -> str:
        if row is None:
            return ""
        own = int(row.hdi_high - row.hdi_low < 0.1) if self.decimals is None else self.decimals
        mode, low, high = (digits.fixed(100 * share, own) for share in row[:3])
        return _bounded(row, mode, f"[{low}, {high}]")

    def _percent(self, share: float) -> str:
        exact = 100 * share + 1e-9  # a half goes up, whatever the sum's rounding error
        return digits.fixed(exact, 1 if self.decimals is None else self.decimals)

    def _spread(self, values: Floats, group: Ints) -> population.Spread:
        study = self.result.study
        weights = (
            study.record.columns[study.weights][group] if study.weights else np.ones(group.size)
        )
        return population.spread(values[group], weights)

    def _missing(self, name: str) -> Iterator[Row]:
        """A row that lacks what the fit needs is in no column, so it is counted beside them."""
        result, record = self.result, self.result.study.record
        lacks, title = np.isnan(record.columns[name]), record.title(name)
        if name in record.facts.required:
            score = record.columns[record.facts.score]
            lacks &= within(score, result.design.trim)
            near = lacks & population.near(result, self.reach)
            above = result.design.is_right(score, result.modal_cutoff)
            counts, words = (
                [lacks.sum(), (near & ~above).sum(), (near & above).sum()],
                "missing, left out",
            )
        else:
            counts, words = [lacks[group].sum() for group in self.groups], "missing"
        if any(counts):
            yield Row(f"{title}, {words}", [*(f"{count:,}" for count in counts), ""], words)

    def _note(self, last: str, rows: Sequence[Row]) -> str:
        study = self.result.study
        unit = " days" if study.axis.is_date else f" in {self.result.terms.score}"
        sentences = {
            str(wording.caution(self.result)): True,
            f"“Just” is within {self.reach:g}{unit}.{_likeliest(self.result)}": True,
            wording.trim(self.result): True,
            "Percentages are of those with a value.": any("(%)" in row.name for row in rows),
            f"Means and percentages are weighted by {study.called.weights}.": study.weights,
            f"The times in {study.called.outcome} include censored ones.": study.event,
            f"“{last}” gives each mean or percentage by {ROBUST.label}, as a posterior mode with "
            "its 95% credible interval.": self.of_compliers,
            "That presumes that the trait itself does not jump there.": self.of_compliers,
            wording.source(study): True,
        }
        return " ".join(sentence for sentence, holds in sentences.items() if holds and sentence)


def _bounded(row: Estimate, mode: str, interval: str) -> str:
    return f"[{digits.UNBOUNDED}]" if row.unbounded else f"{mode} {interval}"
