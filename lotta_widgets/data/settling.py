"""Hold a study's options against its table, and turn its columns into numbers."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, get_args

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.common.words import NO, YES, is_yes_or_no, listing
from lotta_widgets.data.cleaning.labels import numbered
from lotta_widgets.data.facts import BOUNDS_SLACK, Facts, Numbers, Role, Variable
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.roles import adjustment, columns, extras, measured
from lotta_widgets.data.roles import groups as group_labels
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import MODELLED, ROLES, STACKED
from lotta_widgets.data.score import direction, precision
from lotta_widgets.data.score.axis import ScoreAxis
from lotta_widgets.data.score.grid import find_axis
from lotta_widgets.data.source import Source
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, concerning
from lotta_widgets.files.spelling.text import Column

# Of the roles that share a column, the first decides its numbers.
_READING_ORDER = (
    *(*MODELLED, "event", "secondary"),
    *("covariate", "weights", "adjustment", "cluster", "group"),
)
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


def settle(source: Source, options: StudyOptions) -> tuple[Facts, Numbers]:
    """Check the options against the table. Returns every row, with NaN where a value lacks."""
    found = _find(source, options)
    names: dict[str, str] = {role: str(key) for role, key in found if role in ROLES}
    score, treatment, outcome, cluster, _, event = map(names.get, ROLES)
    assert score is not None
    values: dict[str, Column] = {}
    for role, key in found:
        if role not in ("cluster", "group"):
            with concerning(_option(role)):
                values[str(key)] = source.values(key, is_score=role == "score")
    with concerning("positive"):
        positive = _positive(source, options.positive, values.keys() - {score})
    for role, key in found:
        if role in (*MODELLED[1:], "event", "secondary") and str(key) not in positive:
            source.note_reversal(key)

    numbers, kinds, categories = Numbers(), dict[tuple[Role, Any], str](), []
    groups: tuple[Label, ...] = ()
    spelt: dict[tuple[Role, Any], Any] = {}
    for role, key in sorted(found, key=lambda entry: _READING_ORDER.index(entry[0])):
        with concerning(_option(role)):
            if (name := str(key)) not in numbers and role == "cluster":
                numbers[name] = numbered(words := source.names(key))
                spelt[role, key] = words
            elif role == "group":
                spelt[role, key] = words = source.names(key)
                groups = group_labels.labels(words, numbers.setdefault(name, numbered(words)), name)
            if role in ("cluster", "group"):
                kinds[role, key] = "categorical"
                continue
            column, one, kind = values[name], positive.get(name), "continuous"
            if role == "score":
                numbers[name] = columns.as_numbers(column, name, dates=True)
            elif role in ("treatment", "outcome", "event", "secondary"):
                numbers[name], kind = measured.read(role, column, name, options, positive)
            elif role == "covariate" and name not in positive and _is_nominal(column, source, key):
                words, kind = source.categories(key, column), "categorical"
                column = words
                numbers[name] = numbered(words)
                categories += extras.categories(words, numbers[name], name, source.labels(key))
            elif role == "covariate":
                numbers[name] = _covariate(column, name, one)
            elif role == "weights":
                numbers[name] = extras.weights(column, name)
            elif role == "adjustment" and name in positive:
                numbers[name] = columns.as_binary(column, name, one)
            elif role == "adjustment":
                if source.is_declared_categorical(key) or extras.holds_words(column):
                    kind = "categorical"
                if name not in numbers and kind == "categorical":
                    numbers[name] = numbered(column := source.categories(key, column))
                elif name not in numbers:
                    numbers[name] = columns.as_numbers(column, name, dates=True)
                    source.note_zeros(key)
            kinds[role, key] = kind
            if role in ("covariate", "adjustment"):
                if kind == "continuous" and column.dtype.kind == "M":
                    kinds[role, key] = "date"
                spelt[role, key] = source.spellings(key, column)
            if kind == "binary":
                source.note_ones(key, column[numbers[name] == 1])

    def variable(role: Role, key: Any) -> Variable:
        words = spelt.get((role, key))
        levels = (
            ()
            if words is None
            else group_labels.levels(words, numbers[str(key)], source.order(key))
        )
        return Variable(str(key), role, kinds[role, key], source.title(key), levels)

    variables = tuple(variable(*entry) for entry in found)
    required = (one.name for one in variables if one.role in (*ROLES, "adjustment"))
    modelled = {role: names[role] for role in MODELLED if role in names}
    complete = _complete_rows({name: numbers[name] for name in required}, modelled)
    bounds = None
    if outcome is not None and options.bounds is not None:
        with concerning("bounds"):
            bounds = _bounds(options.bounds, numbers[outcome][complete], outcome)
    is_date = values[score].dtype.kind == "M"
    axis = find_axis(numbers[score][complete], options.grid, is_date=is_date, name=score)
    numbers[score] = axis.snap(numbers[score])
    with concerning("guideline"):
        stated = options.guideline
        guideline = None if stated is None else axis.to_number(stated, "guideline")
    if axis.step is None and not is_date:
        numbers[score] = precision.restored(numbers[score], guideline)
    _check_guideline(guideline, axis, numbers[score][complete])
    treated = options.treated
    if treated == "auto":
        falls = direction.dose_falls if options.treatment_type == "dose" else direction.falls
        below = treatment and falls(numbers[score][complete], numbers[treatment][complete])
        treated = "below" if below else "above"
    facts = Facts(
        variables, axis, guideline, treated, options.ties, bounds, groups, tuple(categories)
    )
    if cluster is not None:
        extras.check_clusters(numbers[cluster][complete], cluster)
    if event is not None:
        source.note(measured.event_notes(numbers[event][complete], event, event in positive))
    rows = slice(None) if complete.all() else complete  # which spares a wide table a copy
    kept = {name: numbers[name][rows] for name in facts.columns}
    if adjust := facts.names("adjustment"):
        roles = {role: (name, kept[name]) for role, name in names.items() if role in MODELLED}
        categorical = facts.names("adjustment", "categorical")
        adjustment.check(roles, {name: kept[name] for name in adjust}, categorical)
    source.note(_notes(facts, kept, values))
    return facts, {name: numbers[name] for name in facts.columns}


def _option(role: Role) -> str:
    """The one that names a role's columns."""
    return {"covariate": "covariates", "adjustment": "adjust"}.get(role, role)


def _notes(facts: Facts, complete: Numbers, values: dict[str, Column]) -> Iterator[Note]:
    """On columns that may not be used as they were meant."""
    for name in facts.names("adjustment", "continuous"):
        if values[name].dtype.kind == "f":
            yield from adjustment.code_notes(name, complete[name])
    if facts.weights is not None and facts.outcome is None:
        yield Note(
            f"Without an outcome, the cutoff and the first stage do not use the weights in "
            f"{facts.weights!r}. The check first_stage gives the weighted jump in take-up."
        )
    elif facts.weights is not None:
        outcome = facts.outcome if facts.outcome_type != "binary" else None
        amounts = facts.weights, outcome, *facts.names("secondary")
        cells = [complete[name] for name in facts.columns if name not in amounts]
        yield from extras.count_notes(complete[facts.weights], facts.weights, cells)


def _find(source: Source, options: StudyOptions) -> list[tuple[Role, Any]]:
    """Each role, with the table's key for its column. Only some roles can share a column."""
    found, roles = [], dict[Any, list[Role]]()
    for role in (one for one in get_args(Role) if one not in STACKED):
        named = getattr(options, option := _option(role))
        with concerning(option):
            names = [named] if role in (*ROLES, "group") else named
            keys = [source.find(name, role) for name in names if name is not None]
        for key in keys:
            for other in roles.setdefault(key, []):
                if role == "adjustment" and other in MODELLED:
                    raise adjustment.not_a_covariate(str(key), f"is the {other} itself")
                if {role, other} not in _SHARING:
                    said = f"Column {key!r} is named twice. Give each role its own column."
                    raise Note(said, option=option).refusal()
            roles[key].append(role)
            found.append((role, key))
    return found


def _positive(source: Source, positive: Any, allowed: set[str]) -> dict[str, Any]:
    given = {source.find(name, "option `positive`"): one for name, one in (positive or {}).items()}
    found = {str(label): source.positive(label, one) for label, one in given.items()}
    if unused := found.keys() - allowed:
        raise LottaError(
            f"`positive` names {listing(sorted(unused))}, which is not the treatment, "
            "an outcome, the event or a covariate. Leave it out."
        )
    return found


def _complete_rows(numbers: Numbers, varying: dict[str, str]) -> Bools:
    complete = ~np.any([*map(np.isnan, numbers.values())], axis=0)
    if not complete.any():
        counts = ", ".join(f"{n!r} has {np.isfinite(v).sum():,}" for n, v in numbers.items())
        raise LottaError(f"No row has all of its values: {counts}. Check the columns named.")
    for role, name in varying.items():
        if np.ptp(numbers[name][complete]) == 0:
            raise Note(
                f"Column {name!r} has the same value in all {complete.sum():,} complete rows, so "
                "nothing can be learnt from it. Check that it is the right column"
                + ", and fill its gaps if they mean no" * bool(np.isnan(numbers[name]).any())
                + ".",
                option=role,
            ).refusal()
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
        raise Note(
            f"The guideline {axis.format(guideline)} lies outside the scores, which run from "
            f"{axis.format(score.min())} to {axis.format(score.max())}. Check its units.",
            option="guideline",
        ).refusal()
