"""Every field that a saved file's index holds, each with the function that reads it back.

A field that is not listed here is not stored. A new one needs a step in `migrations`.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from lotta_widgets import datasets
from lotta_widgets.common.options import declared
from lotta_widgets.data import ScoreAxis
from lotta_widgets.data.facts import Facts, Variable
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.parts import Outcome, Subgroup, checked_bins
from lotta_widgets.data.record import Origin
from lotta_widgets.data.roles.extras import Category
from lotta_widgets.data.sites import Search
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.inference.draws import Health, Mixing
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.settings import Priors, Settings
from lotta_widgets.outputs.literals import plain
from lotta_widgets.outputs.palette import STATUS_MARKS
from lotta_widgets.results.parts import Split
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.verdict import Phrase, Remedy, Verdict

Reader: TypeAlias = Callable[[Any], Any]
_TABLES: dict[type, "Table"] = {}


class Table:
    """A class as a JSON object. Calling it reads one."""

    def __init__(self, kind: type, /, **fields: Reader) -> None:
        self.kind, self.fields = kind, fields
        _TABLES[kind] = self

    def __call__(self, stored: Mapping[str, Any]) -> Any:
        return self.kind(**{name: self.fields[name](value) for name, value in stored.items()})


def written(value: Any) -> Any:
    """A value in strict JSON, which has no NaN or infinity, so they are spelt out."""
    if table := _TABLES.get(type(value)):
        return {name: written(getattr(value, name)) for name in table.fields}
    if isinstance(value, Mapping):
        return {str(key): written(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list) or isinstance(value := plain(value), tuple):
        return [written(entry) for entry in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


def _as_is(value: Any) -> Any:
    return value


def _optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def _example(stored: list[Any]) -> tuple[str, Any]:
    """Its names end up in generated code, as those of the options do."""
    name, keywords = stored
    require(name in datasets.__all__ and set(keywords) <= {"name", "n", "seed"}, "unknown example")
    return name, keywords


def _options(stored: dict[str, Any]) -> dict[str, Any]:
    require(set(stored) <= {*declared(StudyOptions), *declared(ReadOptions)}, "unknown options")
    return stored


def label(stored: Any) -> Any:
    require(isinstance(stored, str | int | float), "a broken label")
    return stored


def ends(stored: list[Any]) -> tuple[float, float]:
    low, high = map(float, stored)
    return low, high


def part(stored: dict[str, Any]) -> Any:
    return (SUBGROUP if "label" in stored else OUTCOME)(stored)


def changes(stored: dict[str, Any]) -> dict[str, Any]:
    checked = SETTINGS(stored)
    return {name: getattr(checked, name) for name in stored}


def status(stored: str) -> str:
    """It ends up in a page's markup."""
    require(stored in STATUS_MARKS, "an unknown status")
    return stored


def _words(stored: Any) -> Any:
    return PHRASE(stored) if isinstance(stored, dict) else str(stored)


_text, _number = _optional(str), _optional(float)

AXIS = Table(
    ScoreAxis, is_date=bool, step=_number, origin=float, decimals=_optional(int), rounding=_number
)
VARIABLE = Table(
    Variable,
    name=str,
    role=str,
    kind=str,
    label=str,
    levels=lambda pairs: tuple((float(number), label(word)) for number, word in pairs),
)
SUBGROUP = Table(
    Subgroup,
    column=str,
    label=label,
    low=float,
    high=float,
    edges=lambda edges: tuple(map(float, edges)),
)
OUTCOME = Table(Outcome, column=str)
SPLIT = Table(Split, column=str, bins=checked_bins)
FACTS = Table(
    Facts,
    variables=lambda every: tuple(map(VARIABLE, every)),
    axis=AXIS,
    guideline=_number,
    treated=str,
    ties=str,
    bounds=_optional(tuple),
    groups=lambda labels: tuple(map(label, labels)),
    categories=lambda every: tuple(
        Category(str(column), float(number), str(words)) for column, number, words in every
    ),
)
SEARCH = Table(Search, cutoff=ends, trim=ends, seed=int)
NOTE = Table(Note, text=str)
ORIGIN = Table(
    Origin,
    path=_text,
    options=_options,
    example=_optional(_example),
    note=_text,
    subgroup=_optional(lambda pair: (str(pair[0]), label(pair[1]))),
    notes=lambda notes: tuple(map(NOTE, notes)),
    ones=lambda pairs: tuple((str(column), str(words)) for column, words in pairs),
)
CUTOFF_PRIOR = Table(
    CutoffPrior,
    kind=str,
    low=_as_is,
    high=_as_is,
    a=float,
    b=float,
    at=_as_is,
    mass=float,
    points=lambda pairs: tuple(map(tuple, pairs)),
)
# Declared options check themselves.
PRIORS = Table(Priors, **dict.fromkeys(declared(Priors), _as_is))
SETTINGS = Table(Settings, **dict.fromkeys(declared(Settings), _as_is))
SETTINGS.fields.update(
    cutoff=lambda v: CUTOFF_PRIOR(v) if isinstance(v, dict) else v, priors=PRIORS
)
HEALTH = Table(
    Health,
    divergences=int,
    pareto_k=float,
    heaviest=float,
    weight_efficiency=float,
    dropped_mass=float,
    unmatched=float,
)
# Kept, so that another version of ArviZ cannot change a saved fit's summary.
MIXING = Table(Mixing, ess=float, r_hat=float, mcse=float)
ESTIMATE = Table(Estimate, **dict.fromkeys(Estimate._fields, float))
PHRASE = Table(Phrase, code=str, on_screen=str)
REMEDY = Table(Remedy, label=str, settings=changes)
VERDICT = Table(
    Verdict,
    status=status,
    finding=_words,
    advice=_words,
    remedies=lambda every: tuple(map(REMEDY, every)),
    numbers=lambda named: {name: float(value) for name, value in named.items()},
)
