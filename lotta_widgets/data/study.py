"""The data of a regression discontinuity design."""

import hashlib
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotta_widgets.data import card, files
from lotta_widgets.data.axis import ScoreAxis
from lotta_widgets.data.facts import Facts, Numbers, settle
from lotta_widgets.data.limits import MAX_ROWS, Limits
from lotta_widgets.errors import LottaError

OPTIONS: dict[str, Any] = {
    "score": None,
    "treatment": None,
    "outcome": None,
    "guideline": None,
    "treated": "auto",
    "ties": "above",
    "grid": "auto",
    "positive": None,
    "outcome_type": "auto",
    "bounds": None,
    "covariates": (),
}


class Rows(NamedTuple):
    """The complete rows, sorted, so that their order in the table cannot matter."""

    score: NDArray[np.float64]
    treatment: NDArray[np.float64] | None
    outcome: NDArray[np.float64] | None


@dataclass(frozen=True)
class Origin:
    """Where a study came from, for `Fit.code` and the card.

    Attributes:
        options: The keywords of `Study` that differ from their defaults.
        example: The function in `datasets` that gives the study, and its keywords.
        note: Whose data these are, or that they are simulated.
    """

    path: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    example: tuple[str, Mapping[str, Any]] | None = None
    note: str | None = None


class Study:
    """A table with its score, treatment and outcome named. It never changes.

    Rows that lack the score, the treatment or the outcome are dropped, and counted.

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
        covariates: Columns to test for balance. They play no part in the fit.
        **read_options: As for `read_table`.

    Raises:
        LottaError: If the table does not suit the options.
    """

    _facts: Facts
    _numbers: Numbers
    _origin: Origin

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
        **read_options: Any,
    ) -> None:
        _check_keywords(read_options)
        single = isinstance(covariates, str) or not isinstance(covariates, Iterable)
        options = {
            "score": score,
            "treatment": treatment,
            "outcome": outcome,
            "guideline": guideline,
            "treated": treated,
            "ties": ties,
            "grid": grid,
            "positive": dict(positive) if isinstance(positive, Mapping) else positive,
            "outcome_type": outcome_type,
            "bounds": bounds,
            "covariates": tuple(filter(None, [covariates]) if single else covariates),
        }
        path = os.fspath(data) if isinstance(data, str | os.PathLike) else None
        if path is None:
            table = as_frame(data)
            Limits(read_options.get("max_rows", MAX_ROWS)).check_rows(len(table))
        else:
            wanted = [name for name in (score, treatment, outcome) if name is not None]
            table = files.read(path, wanted, **read_options)
        facts, numbers = settle(table, options | read_options)
        given = {
            name: value
            for name, value in (options | read_options).items()
            if repr(value) != repr(OPTIONS.get(name))
        }
        vars(self).update(_facts=facts, _numbers=numbers, _origin=Origin(path, given))

    @classmethod
    def _assemble(cls, facts: Facts, numbers: Numbers, origin: Origin) -> "Study":
        """A study from parts that are already settled."""
        study = cls.__new__(cls)
        vars(study).update(_facts=facts, _numbers=numbers, _origin=origin)
        return study

    @property
    def score(self) -> str:
        """The score's column."""
        return self._facts.score

    @property
    def treatment(self) -> str | None:
        """The treatment's column. None in a sharp design."""
        return self._facts.treatment

    @property
    def outcome(self) -> str | None:
        """The outcome's column, if there is one."""
        return self._facts.outcome

    @property
    def covariates(self) -> tuple[str, ...]:
        """The covariates' columns."""
        return self._facts.covariates

    @property
    def guideline(self) -> Any:
        """The cutoff that the rules state, if there is one."""
        number = self._facts.guideline
        return None if number is None else self.axis.from_number(number)

    @property
    def treated(self) -> str:
        """Where treatment is given: `"above"` or `"below"` the cutoff."""
        return self._facts.treated

    @property
    def ties(self) -> str:
        """Where a score equal to the cutoff belongs: `"above"` or `"below"` it."""
        return self._facts.ties

    @property
    def grid(self) -> float | bool:
        """The step between possible scores, in days for dates. False if they are continuous."""
        return self.axis.step or False

    @property
    def outcome_type(self) -> str | None:
        """`"continuous"`, `"bounded"` or `"binary"`."""
        return self._facts.outcome_type

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The range of a bounded outcome."""
        return self._facts.bounds

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the complete rows, as numbers or dates, under the user's column names."""
        table = pd.DataFrame({name: v[self._complete] for name, v in self._numbers.items()})
        if self.axis.is_date:
            table[self.score] = self.axis.dates(table[self.score].to_numpy())
        return table

    @property
    def dropped(self) -> dict[str, int]:
        """For the score, treatment and outcome, how many rows lack it."""
        return {name: int(np.isnan(self._numbers[name]).sum()) for name in self._facts.modelled}

    @property
    def axis(self) -> ScoreAxis:
        return self._facts.axis

    @cached_property
    def rows(self) -> Rows:
        kept = {name: self._numbers[name][self._complete] for name in self._facts.modelled}
        order = np.argsort(kept[self.score])
        if (np.diff(kept[self.score][order]) == 0).any():
            # The treatment sorts last, so that recoding it cannot reorder a sum of outcomes.
            names = self.treatment, self.outcome, self.score
            order = np.lexsort([kept[name] for name in names if name is not None])
        for name in kept:
            kept[name] = kept[name][order]
            kept[name].flags.writeable = False
        treatment, outcome = (
            None if n is None else kept[n] for n in (self.treatment, self.outcome)
        )
        return Rows(kept[self.score], treatment, outcome)

    @cached_property
    def _complete(self) -> NDArray[np.bool_]:
        lacking = np.isnan([self._numbers[name] for name in self._facts.modelled])
        return np.asarray(~lacking.any(axis=0))

    @cached_property
    def _fingerprint(self) -> str:
        """Equal for studies that give equal fits."""
        digest = hashlib.sha256(repr(self._facts).encode())
        for column in self.rows:
            digest.update(b"" if column is None else column.tobytes())
        return digest.hexdigest()

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A Study never changes. Make a new one with the options you want.")

    def __repr__(self) -> str:
        return card.as_text(self)

    def _repr_html_(self) -> str:
        return card.as_html(self)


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


def _check_keywords(read_options: Mapping[str, Any]) -> None:
    for name in read_options.keys() - set(files.READ_OPTIONS):
        near = get_close_matches(name, [*OPTIONS, *files.READ_OPTIONS], n=1)
        hint = f"Did you mean {near[0]!r}?" if near else "Settings such as `cutoff` go to fit()."
        raise LottaError(f"Study has no option called {name!r}. {hint}")
    files.check_spelling_options(read_options.get("decimal"), read_options.get("dayfirst"))
