"""The data of a regression discontinuity design."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.options import among, changed, declared
from lotta_widgets.common.printing import printable
from lotta_widgets.data import card
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.record import Called, Origin, Record
from lotta_widgets.data.roles import groups
from lotta_widgets.data.sample import Sample
from lotta_widgets.data.score.axis import ScoreAxis
from lotta_widgets.data.settling import settle
from lotta_widgets.data.source import Source
from lotta_widgets.errors import LottaError
from lotta_widgets.files import limits, totals
from lotta_widgets.files.notes import note_of
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.reading import read
from lotta_widgets.files.table import SOURCE_ATTRIBUTE, Table


class Study:
    """A table with its score, treatment and outcome named. It never changes.

    Rows that lack a value in any column but those of `covariates`, `group` and `secondary` are
    dropped, and counted. A study with `cluster`, `weights`, `adjust`, `event` or a dose is fitted
    with flexible curves.

    Args:
        data: A pandas, Polars or Arrow table, or the path of a file that `read_table` reads.
        score: The column on which the cutoff lies: numbers or dates.
        treatment: The column that says who was treated. Without it the design is sharp.
        outcome: The column on which the effect is measured.
        guideline: The cutoff that the rules state, if there is one.
        treated: Whether treatment is given `"above"` or `"below"` the cutoff. By default
            this is found from the data; a sharp design is treated above.
        ties: Whether a score equal to the cutoff counts as `"above"` or `"below"` it.
        grid: The step between possible scores, or False for a continuous score.
        positive: `{column: the value that counts as 1}`, for values other than 0/1 or yes/no.
        outcome_type: `"continuous"`, `"bounded"` or `"binary"`.
        bounds: The lowest and highest value that a bounded outcome can take.
        covariates: Columns to test for balance, to split by with `Fit.by`, and to describe
            compliers with. They play no part in the fit. One that holds words or labelled codes,
            or is a pandas categorical, is taken category by category.
        cluster: A column of labels, by which observations are clustered. It may be the score.
        weights: A column of sampling weights. Rows that weigh 0 are dropped.
        adjust: Covariates to adjust the outcome for. One that holds words, or is a pandas
            categorical, gets a fixed effect for each value, of which there may be thousands.
        group: A column of labels, for sites or groups that may each have a cutoff of their own.
            `fit_groups` fits them one by one, and `fit` pools them.
        missing: Codes that stand for a missing value, such as `[-99, "refused"]`: a list for
            every column, or `{column: list}`.
        date_code: How the score's numbers stand for dates: `"yyyymmdd"`, `"yyyymm"`, `"yyyyww"`
            or `"yyyyq"`, or as days the way `"excel"`, `"stata"` (and SAS) or `"r"` counts them.
        treatment_type: `"binary"`, or `"dose"` for an amount or a share, whose effect is per
            unit. A dose is never guessed. Its `treated` side is that with more of it.
        event: If the outcome is a time, the column that says whether it ended (1) or was
            censored (0). `fit` then needs a `horizon`.
        secondary: More outcomes, for `Fit.outcomes`. Each has its own type and missing rows.
        labels: `{column: words}`, for every table, figure and sentence. A file of Stata, SPSS or
            SAS brings its own, and `""` sets one of those aside.
        **read_options: As for `read_table`.

    Raises:
        LottaError: If the table does not suit the options.

    Examples:
        >>> rows = lw.datasets.clinic().data
        >>> study = lw.Study(rows, score="cd4", treatment="art", outcome="retained", guideline=350)
        >>> study.treated, study.outcome_type, study.grid
        ('below', 'binary', 1.0)
    """

    record: Record

    def __init__(
        self,
        data: Any,
        *,
        score: Hashable,
        treatment: Hashable | None = None,
        outcome: Hashable | None = None,
        guideline: Any = None,
        treated: str = "auto",
        ties: str = "above",
        grid: float | bool | str = "auto",
        positive: Mapping[Any, Any] | None = None,
        outcome_type: str = "auto",
        bounds: tuple[float, float] | None = None,
        covariates: Iterable[Hashable] = (),
        cluster: Hashable | None = None,
        weights: Hashable | None = None,
        adjust: Iterable[Hashable] = (),
        group: Hashable | None = None,
        missing: Any = (),
        date_code: str | None = None,
        treatment_type: str = "auto",
        event: Hashable | None = None,
        secondary: Iterable[Hashable] = (),
        labels: Mapping[Any, str] | None = None,
        **read_options: Any,
    ) -> None:
        _check_keywords(read_options)
        options = StudyOptions(**among(locals(), StudyOptions))
        reading = ReadOptions(**read_options)
        path = os.fspath(data) if isinstance(data, str | os.PathLike) else None
        source = Source(_table(data, options, reading), options, reading)
        frame = data.frame if isinstance(data, Table) else data
        note = frame.attrs.get(SOURCE_ATTRIBUTE) if isinstance(frame, pd.DataFrame) else None
        try:
            facts, columns = settle(source, options)
        except LottaError as refusal:
            raise _with_causes(refusal, source) from None
        given, ones = changed(options) | changed(reading), tuple(source.ones.items())
        origin = Origin(path, given, note=note, notes=source.notes, ones=ones)
        vars(self)["record"] = Record(facts, columns, origin)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the data, or looks odd in them. Empty for a clean table."""
        return tuple(note.text for note in self.record.origin.notes)

    @property
    def score(self) -> str:
        """The score's column."""
        return self.record.facts.score

    @property
    def treatment(self) -> str | None:
        """The treatment's column. None in a sharp design."""
        return self.record.facts.treatment

    @property
    def outcome(self) -> str | None:
        """The outcome's column, if there is one."""
        return self.record.facts.outcome

    @property
    def treatment_type(self) -> str | None:
        """`"binary"` or `"dose"`. None in a sharp design."""
        return self.record.facts.treatment_type

    @property
    def event(self) -> str | None:
        """If the outcome is a time, the column that says whether it ended."""
        return self.record.facts.event

    @property
    def secondary(self) -> tuple[str, ...]:
        """The other outcomes' columns."""
        return self.record.facts.names("secondary")

    @property
    def covariates(self) -> tuple[str, ...]:
        """The covariates' columns."""
        return self.record.facts.names("covariate")

    @property
    def cluster(self) -> str | None:
        """The clusters' column, if there is one."""
        return self.record.facts.cluster

    @property
    def weights(self) -> str | None:
        """The weights' column, if there is one."""
        return self.record.facts.weights

    @property
    def adjust(self) -> tuple[str, ...]:
        """The columns that the outcome is adjusted for."""
        return self.record.facts.names("adjustment")

    @property
    def group(self) -> str | None:
        """The groups' column, if there is one."""
        return self.record.facts.group

    @property
    def groups(self) -> tuple[Any, ...]:
        """The groups' labels."""
        return self.record.facts.groups

    def subgroup(self, label: Any) -> "Study":
        """The study of one group. It has the whole study's direction, grid and outcome type.

        Examples:
            >>> rows = lw.datasets.clinic().data
            >>> study = lw.Study(
            ...     rows, score="cd4", treatment="art", outcome="retained", group="female"
            ... )
            >>> len(study.subgroup(1).data) + len(study.subgroup(0).data) == len(study.data)
            True
        """
        if self.group is None:
            raise LottaError("This study has no groups. Name them with Study(..., group=...).")
        record = self.record.subgroup(groups.find(self.groups, label))
        if not record.rows.score.size:
            raise LottaError(f"No row of the group {label!r} has all of its values.")
        return from_record(record)

    @property
    def guideline(self) -> Any:
        """The cutoff that the rules state, if there is one."""
        number = self.record.facts.guideline
        return None if number is None else self.axis.from_number(number)

    @property
    def treated(self) -> str:
        """Where treatment is given: `"above"` or `"below"` the cutoff."""
        return self.record.facts.treated

    @property
    def ties(self) -> str:
        """Where a score equal to the cutoff belongs: `"above"` or `"below"` it."""
        return self.record.facts.ties

    @property
    def grid(self) -> float | bool:
        """The step between possible scores, in days for dates. False if they are continuous."""
        return self.axis.step or False

    @property
    def outcome_type(self) -> str | None:
        """`"continuous"`, `"bounded"` or `"binary"`."""
        return self.record.facts.outcome_type

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The range of a bounded outcome."""
        return self.record.facts.bounds

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the complete rows, as numbers or dates, under the user's column names.

        Clusters and categories that were words are numbered from 0, in alphabetical order.
        """
        kept = np.sort(self.rows.place)
        table = pd.DataFrame({name: values[kept] for name, values in self.record.columns.items()})
        if self.group is not None:
            table[self.group] = pd.Series(self.groups).reindex(self.record.group_places[kept]).array
        if self.axis.is_date:
            table[self.score] = self.axis.dates(table[self.score].to_numpy())
        return table

    @property
    def dropped(self) -> dict[str, int]:
        """For each column that a fit needs, how many rows lack it."""
        return self.record.dropped

    @property
    def axis(self) -> ScoreAxis:
        return self.record.facts.axis

    @property
    def rows(self) -> Sample:
        return self.record.rows

    @property
    def called(self) -> Called:
        return self.record.called

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A Study never changes. Make a new one with the options you want.")

    def __repr__(self) -> str:
        return printable(card.as_text(self.record))

    def _repr_html_(self) -> str:
        return card.as_html(self.record)


def from_record(record: Record) -> Study:
    """The study that holds this record. Nothing is read, checked or decided again."""
    study = Study.__new__(Study)
    vars(study)["record"] = record
    return study


def from_table(table: Table, path: str | None, options: Mapping[str, Any]) -> Study:
    """The study of rows that have been read already. Its code reads them from `path`."""
    keywords: dict[str, Any] = {"score": None, **options}
    record = Study(table, **keywords).record
    return from_record(replace(record, origin=replace(record.origin, path=path)))


def as_frame(data: Any) -> pd.DataFrame:
    """A pandas, Polars or Arrow table, or a dict of columns, as a pandas one."""
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if isinstance(data, Mapping):
            return pd.DataFrame(data)
        if hasattr(data, "to_pandas"):
            return pd.DataFrame(data.to_pandas())
    except (ValueError, TypeError) as error:
        raise LottaError(f"The data do not form a table: {error}.") from error
    raise LottaError(
        f"The data must be a pandas, Polars or Arrow table or a path, not a {type(data).__name__}."
    )


def _table(data: Any, options: StudyOptions, reading: ReadOptions) -> Table:
    if isinstance(data, str | os.PathLike):
        return read(data, options.names, reading)
    table = data if isinstance(data, Table) else Table.from_frame(as_frame(data))
    limits.check_rows(len(table.frame), reading)
    return totals.left_out(table, options.names, reading)


def _with_causes(refusal: LottaError, source: Source) -> LottaError:
    """A refusal may follow from something odd in the table, as bounds do from a code of -99."""
    own = note_of(refusal)
    if own.remedies or not (odd := [n for n in source.notes if n.remedies]):
        return refusal
    remedies = {label: way for note in odd for label, way in (note.remedies or {}).items()}
    said = " ".join([own.text, "Note too:", *(note.text for note in odd)])
    plain = " ".join([own.plain, "Note too:", *(note.plain for note in odd)])
    return replace(own, text=said, on_screen=plain, remedies=remedies).refusal()


def _check_keywords(read_options: Mapping[str, Any]) -> None:
    for name in read_options.keys() - declared(ReadOptions).keys():
        near = get_close_matches(name, declared(StudyOptions) | declared(ReadOptions), n=1)
        hint = f"Did you mean {near[0]!r}?" if near else "Settings such as `cutoff` go to fit()."
        raise LottaError(f"Study has no option called {name!r}. {hint}")
