"""What is decided once per study: its columns as numbers, direction, grid and outcome type."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.common.words import NO, YES, is_yes_or_no, listing
from lotta_widgets.data.cleaning.labels import numbered
from lotta_widgets.data.options import OUTCOME_TYPES, SIDES, StudyOptions
from lotta_widgets.data.roles import adjustment, columns, extras, groups
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import MODELLED, ROLES
from lotta_widgets.data.score import direction, precision
from lotta_widgets.data.score.axis import ScoreAxis
from lotta_widgets.data.score.grid import find_axis
from lotta_widgets.data.source import Source
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note
from lotta_widgets.files.spelling.text import Column

Numbers: TypeAlias = dict[str, Floats]
#: Single precision puts a value such as 0.1 outside its bound, by up to this share of the range.
BOUNDS_SLACK = 1e-6
_SHARING = [
    {"cluster", "score"},
    {"covariate", "adjustment"},
    {"cluster", "group"},
    *(
        {one, other}
        for one in ("cluster", "weights", "group")
        for other in ("covariate", "adjustment")
    ),
]


@dataclass(frozen=True)
class Facts:
    """A study's options, with nothing left to "auto". The guideline is a number.

    Attributes:
        categorical: Those of `adjust` whose numbers stand for categories.
        groups: The labels in the column `group`, in the order of their numbers.
        categories: The values of those `covariates` that are tested value by value.
    """

    score: str
    treatment: str | None
    outcome: str | None
    covariates: tuple[str, ...]
    axis: ScoreAxis
    guideline: float | None
    treated: str
    ties: str
    outcome_type: str | None
    bounds: tuple[float, float] | None
    cluster: str | None = None
    weights: str | None = None
    adjust: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    group: str | None = None
    groups: tuple[Label, ...] = ()
    categories: tuple[extras.Category, ...] = ()

    def __post_init__(self) -> None:
        types = OUTCOME_TYPES if self.outcome is not None else (None,)
        if not {self.treated, self.ties} <= set(SIDES) or self.outcome_type not in types:
            raise LottaError("The study's direction, ties or outcome type is not a known one.")

    @property
    def roles(self) -> dict[str, str]:
        """By role, the single columns of a fit."""
        return named_roles(self)

    @property
    def required(self) -> list[str]:
        """The columns without which a row is dropped."""
        return list(dict.fromkeys([*self.roles.values(), *self.adjust]))

    @property
    def nominal(self) -> set[str]:
        """The covariates, of either kind, whose numbers stand for categories."""
        return {*self.categorical, *(one.column for one in self.categories)}

    @property
    def columns(self) -> list[str]:
        """Every column named, once."""
        return list(dict.fromkeys([*self.required, *self.covariates, *filter(None, [self.group])]))


def named_roles(source: Facts | StudyOptions) -> dict[str, Any]:
    return {role: name for role in ROLES if (name := getattr(source, role)) is not None}


def settle(source: Source, options: StudyOptions) -> tuple[Facts, Numbers]:
    """Check the options against the table. Returns every row, with NaN where a value lacks."""
    labels = _labels(source, options)
    names = {role: str(label) for role, label in labels.items()}
    score, treatment, outcome, cluster, weights = map(names.get, ROLES)
    assert score is not None
    covariates, adjust = (
        tuple(name for role, name in names.items() if role.startswith(kind))
        for kind in ("covariate", "adjustment")
    )
    values = {
        str(label): source.values(label, is_score=role == "score")
        for role, label in labels.items()
        if role not in ("cluster", "group")
    }
    positive = _positive(source, options.positive, values.keys() - {score})

    for role in MODELLED[1:]:
        if role in names and names[role] not in positive:
            source.note_reversal(labels[role])

    numbers = {score: columns.as_numbers(values[score], score, dates=True)}
    if treatment is not None:
        columns.refuse_shares(values[treatment], treatment)
        numbers[treatment] = columns.as_binary(
            values[treatment], treatment, positive.get(treatment)
        )
    outcome_type = bounds = None
    if outcome is not None:
        outcome_type = _outcome_type(values[outcome], options, outcome in positive)
        if outcome_type == "binary":
            numbers[outcome] = columns.as_binary(values[outcome], outcome, positive.get(outcome))
        else:
            numbers[outcome] = columns.as_numbers(values[outcome], outcome)
    modelled, categorical = list(numbers), []
    categories = []
    for role, label in labels.items():
        if not role.startswith("covariate"):
            continue
        name = str(label)
        if name not in positive and _is_nominal(values[name], source, label):
            words = source.categories(label, values[name])
            numbers[name] = numbered(words)
            categories += extras.categories(words, numbers[name], name, source.labels(label))
        else:
            numbers[name] = _covariate(values[name], name, positive.get(name))
    for role, label in labels.items():
        name = str(label)
        if role == "weights":
            numbers[name] = extras.weights(values[name], name)
        elif role.startswith("adjustment") and name not in positive:
            declared = source.is_declared_categorical(label)
            categorical += [name] * (declared or extras.holds_words(values[name]))
            if name not in numbers and name in categorical:
                numbers[name] = numbered(source.categories(label, values[name]))
            elif name not in numbers:
                numbers[name] = columns.as_numbers(values[name], name, dates=True)
                source.note_zeros(label)
        elif role.startswith("adjustment"):
            numbers[name] = columns.as_binary(values[name], name, positive[name])
    if cluster is not None and cluster not in numbers:
        numbers[cluster] = numbered(source.names(labels["cluster"]))
    group, group_names = names.get("group"), None
    if group is not None:
        group_names = source.names(labels["group"])
        if group not in numbers:
            numbers[group] = numbered(group_names)
    required = dict.fromkeys([*modelled, *filter(None, [cluster, weights]), *adjust])
    complete = _complete_rows({name: numbers[name] for name in required}, modelled)
    if outcome is not None and outcome_type == "bounded":
        bounds = _bounds(options.bounds, numbers[outcome][complete], outcome)
    is_date = values[score].dtype.kind == "M"
    axis = find_axis(numbers[score][complete], options.grid, is_date=is_date, name=score)
    numbers[score] = axis.snap(numbers[score])
    guideline = (
        None if options.guideline is None else axis.to_number(options.guideline, "guideline")
    )
    if axis.step is None and not is_date:
        numbers[score] = precision.restored(numbers[score], guideline)
    _check_guideline(guideline, axis, numbers[score][complete])
    treated = options.treated
    if treated == "auto":
        falls = treatment is not None and direction.falls(
            numbers[score][complete], numbers[treatment][complete]
        )
        treated = "below" if falls else "above"
    facts = Facts(
        score=score,
        treatment=treatment,
        outcome=outcome,
        covariates=covariates,
        axis=axis,
        guideline=guideline,
        treated=treated,
        ties=options.ties,
        outcome_type=outcome_type,
        bounds=bounds,
        cluster=cluster,
        weights=weights,
        adjust=adjust,
        categorical=tuple(categorical),
        group=group,
        groups=() if group_names is None else groups.labels(group_names, numbers[names["group"]]),
        categories=tuple(categories),
    )
    if cluster is not None:
        extras.check_clusters(numbers[cluster][complete], cluster)
    rows = slice(None) if complete.all() else complete  # which spares a wide table a copy
    kept = {name: numbers[name][rows] for name in facts.columns}
    if adjust:
        roles = {role: (name, kept[name]) for role, name in names.items() if role in MODELLED}
        adjustment.check(roles, {name: kept[name] for name in adjust}, facts.categorical)
    source.note(_notes(facts, kept, values))
    return facts, {name: numbers[name] for name in facts.columns}


def _notes(facts: Facts, complete: Numbers, values: dict[str, Column]) -> Iterator[Note]:
    """On columns that may not be used as they were meant."""
    for name in facts.adjust:
        if name not in facts.categorical and values[name].dtype.kind == "f":
            yield from adjustment.code_notes(name, complete[name])
    if facts.weights is not None and facts.outcome is None:
        yield Note(
            f"Without an outcome, the cutoff and the compliance do not use the weights in "
            f"{facts.weights!r}. The check first_stage gives the weighted jump in take-up."
        )
    elif facts.weights is not None:
        measured = facts.weights, facts.outcome if facts.outcome_type != "binary" else None
        cells = [complete[name] for name in facts.columns if name not in measured]
        yield from extras.count_notes(complete[facts.weights], facts.weights, cells)


def _labels(source: Source, options: StudyOptions) -> dict[str, Any]:
    """By role, the table's label for each column. Only some roles can share a column."""
    asked = named_roles(options) | ({} if options.group is None else {"group": options.group})
    for kind, names in ("covariate", options.covariates), ("adjustment", options.adjust):
        asked |= {f"{kind} {n}": name for n, name in enumerate(names, 1) if name is not None}
    labels: dict[str, Any] = {}
    kinds: dict[Any, list[str]] = {}
    for role, name in asked.items():
        kind = role.rstrip(" 0123456789")
        label = labels[role] = source.find(name, kind)
        for other in kinds.setdefault(label, []):
            if kind == "adjustment" and other in MODELLED:
                raise adjustment.not_a_covariate(str(label), f"is the {other} itself")
            if {kind, other} not in _SHARING:
                raise LottaError(f"Column {label!r} is named twice. Give each role its own column.")
        kinds[label].append(kind)
    return labels


def _positive(source: Source, positive: Any, allowed: set[str]) -> dict[str, Any]:
    given = {source.find(name, "option `positive`"): one for name, one in (positive or {}).items()}
    found = {str(label): source.positive(label, one) for label, one in given.items()}
    if unused := found.keys() - allowed:
        raise LottaError(
            f"`positive` names {listing(sorted(unused))}, which is not the treatment, "
            "the outcome or a covariate. Leave it out."
        )
    return found


def _outcome_type(values: Column, options: StudyOptions, has_positive: bool) -> str:
    asked, bounded = options.outcome_type, options.bounds is not None
    if asked == "auto":
        words = values.dtype.kind not in "fM" and values.nunique() < 20
        pair = len(columns.levels(values)) <= 2 if words else values.nunique() <= 2
        yes_or_no = words and is_yes_or_no(columns.levels(values).keys() - {"none"})
        binary = has_positive or pair or yes_or_no
        asked = "bounded" if bounded else "binary" if binary else "continuous"
    if bounded != (asked == "bounded"):
        raise LottaError("outcome_type='bounded' and bounds=(low, high) go together. Give both.")
    if has_positive and asked != "binary":
        raise LottaError(f"`positive` is for a binary outcome, not a {asked} one. Leave it out.")
    return asked


def _complete_rows(numbers: Numbers, varying: list[str]) -> Bools:
    complete = ~np.any([*map(np.isnan, numbers.values())], axis=0)
    if not complete.any():
        counts = ", ".join(f"{n!r} has {np.isfinite(v).sum():,}" for n, v in numbers.items())
        raise LottaError(f"No row has all of its values: {counts}. Check the columns named.")
    for name in varying:
        if np.ptp(numbers[name][complete]) == 0:
            raise LottaError(
                f"Column {name!r} has the same value in all {complete.sum():,} complete rows, so "
                "nothing can be learnt from it. Check that it is the right column"
                + ", and fill its gaps if they mean no" * bool(np.isnan(numbers[name]).any())
                + "."
            )
    return np.asarray(complete)


def _bounds(given: Any, outcome: Floats, name: str) -> tuple[float, float]:
    ends = list(given) if isinstance(given, tuple | list | np.ndarray) else []
    finite = all(isinstance(end, Real) and math.isfinite(end) for end in ends)
    if len(ends) != 2 or not finite or ends[0] >= ends[1]:
        raise LottaError(f"bounds must be two finite numbers, the lower first, not {given!r}.")
    slack = BOUNDS_SLACK * (ends[1] - ends[0])
    if outcome.min() < ends[0] - slack or outcome.max() > ends[1] + slack:
        raise LottaError(
            f"Column {name!r} runs from {outcome.min():g} to {outcome.max():g}, outside the "
            f"bounds {ends[0]:g} to {ends[1]:g}. Widen the bounds, or correct those rows."
        )
    return float(ends[0]), float(ends[1])


def _is_nominal(values: Column, source: Source, label: Any) -> bool:
    """Whether it has categories, whose mean could stay the same while their shares jump."""
    declared = values.dtype.kind != "M" and source.is_declared_categorical(label)
    if not (declared or extras.holds_words(values)):
        return False
    found = columns.levels(values).keys()
    # Beside yes and no, any other word probably marks a missing value.
    return len(found) > 2 and not (found & YES - {"1"} and found & NO - {"0"})


def _covariate(values: Column, name: str, positive: Any) -> Floats:
    if positive is None and values.dtype.kind in "fM":
        return columns.as_numbers(values, name, dates=True)
    found = columns.levels(values)
    if positive is None and len(found) > 2 and not extras.holds_words(values):
        return columns.as_numbers(values, name, dates=True)  # which says what is wrong
    if positive is None and len(found) == 2 and not is_yes_or_no(found):
        positive = max(found)  # balance does not depend on which of the two counts as 1
    return columns.as_binary(values, name, positive)


def _check_guideline(guideline: float | None, axis: ScoreAxis, score: Floats) -> None:
    if guideline is not None and not score.min() <= guideline <= score.max():
        raise LottaError(
            f"The guideline {axis.format(guideline)} lies outside the scores, which run from "
            f"{axis.format(score.min())} to {axis.format(score.max())}. Check its units."
        )
