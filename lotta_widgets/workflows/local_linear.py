"""Local linear regression, by the optional package rdrobust."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.muting import muted, without_blanket_filters
from lotta_widgets.data.roles import adjustment
from lotta_widgets.errors import LottaError
from lotta_widgets.model.design import Design
from lotta_widgets.results.summary import Estimate

_LEAST_DISTINCT = 10
_heard = ContextVar[list[str] | None]("heard", default=None)
# It prints these. Its other remarks are on choices that it makes well by itself.
_PRINTED_WARNING = "Not enough observations"


class Interval(NamedTuple):
    """An estimate with its 95% interval."""

    estimate: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def of(cls, row: Estimate | None) -> "Interval":
        return cls(row.map, row.hdi_low, row.hdi_high) if row else cls()


class Jump(NamedTuple):
    """rdrobust's bias-corrected estimates and robust intervals, their p-value, and its warnings."""

    effect: Interval
    first_stage: Interval
    p_value: float
    warnings: list[str]


def classic(package: str) -> Any:
    """Import rdrobust or rddensity, which are GPL and so are not installed unasked."""
    try:
        with without_blanket_filters():
            return import_module(package)
    except ImportError:
        raise LottaError(
            f'Needs the package {package}: pip install "lotta-widgets[classic]"'
        ) from None


@contextmanager
def quiet() -> Iterator[list[str]]:
    """Collect rdrobust's warnings on this thread only. Redirecting stdout would mute others."""
    for name in ("rdrobust.rdrobust", "rdrobust.rdbwselect"):
        if name in sys.modules:
            vars(sys.modules[name])["print"] = _print_unless_silenced
    token = _heard.set(heard := list[str]())
    try:
        with muted(), muted(UserWarning, heard=heard), np.errstate(all="ignore"):
            yield heard
    finally:
        _heard.reset(token)


def centred(design: Design, score: Floats, cutoff: float) -> Floats:
    """Scores around a cutoff at 0, whose ties count as the study says.

    The classic packages put ties on the right, so the axis is mirrored if they belong below.
    Their tolerances are absolute, so a score in very large or small units is rescaled.
    """
    sides = design.is_right(score, cutoff)
    fewest = min(np.unique(score[side]).size for side in (sides, ~sides))
    if fewest < _LEAST_DISTINCT:
        raise LottaError(
            f"Does not apply: one side has {fewest} distinct scores, and this method needs "
            f"at least {_LEAST_DISTINCT}."
        )
    return (cutoff - score if design.ties_below else score - cutoff) / _unit(design)


def effect_at(design: Design, cutoff: float) -> Jump:
    """The effect of the user's own treatment, and the jump in take-up, at a known cutoff."""
    return _at(design, cutoff, fuzzy=design.rows.treatment is not None)


def intention_at(design: Design, cutoff: float) -> Jump:
    """The intention to treat, from the untreated side to the treated."""
    return _at(design, cutoff, fuzzy=False)


def _at(design: Design, cutoff: float, *, fuzzy: bool) -> Jump:
    kept = np.ones(design.n_rows, dtype=bool)
    kept[slice(*design.outside_donut(design.rows.score, cutoff))] = False
    rows = design.rows.where(kept)
    if rows.outcome is None:
        raise LottaError("Does not apply: the study has no outcome.")
    covariates = [one[kept] / one.std() for one in _covariates(design) if one.std()]
    found = jump(
        design,
        rows.score,
        rows.outcome,
        cutoff,
        rows.treatment if fuzzy else None,
        cluster=rows.cluster,
        weights=rows.weights,
        covs=np.column_stack(covariates) if covariates else None,
    )
    if design.kind.derivative:  # a change of slope keeps its sign on a mirrored axis
        slope = Interval(
            *(one / _unit(design) for one in (found.first_stage if fuzzy else found.effect))
        )
        return found._replace(first_stage=slope) if fuzzy else found._replace(effect=slope)
    toward_treated = -1 if design.flipped != design.ties_below else 1
    if fuzzy:
        return found._replace(first_stage=signed(found.first_stage, toward_treated))
    return found._replace(effect=signed(found.effect, toward_treated))


def _covariates(design: Design) -> list[Floats]:
    """Those that the outcome is adjusted for, with a dummy for all but one of the categories."""
    if design.rows.adjust is None:
        return []
    values = dict(zip(design.adjust, design.rows.adjust.T, strict=True))
    categorical = [name for name in values if design.adjust[name]]
    for name in categorical:
        if (count := np.unique(values[name]).size) > adjustment.MOST_DUMMIES:
            raise LottaError(
                f"Does not apply: rdrobust would need a dummy for each of the {count:,} "
                f"categories of {name!r}."
            )
    return [one for some in adjustment.dummies(values, categorical).values() for one in some]


def jump(
    design: Design,
    score: Floats,
    values: Floats,
    cutoff: float,
    treatment: Floats | None = None,
    **options: Floats | None,
) -> Jump:
    """The jump in `values` along the axis of `centred`, per jump in `treatment` if given."""
    rdrobust, x = classic("rdrobust").rdrobust, centred(design, score, cutoff)
    # Not centred: rdrobust's bandwidth would shift, and differ from the user's own call.
    unit = _power_of_two(float(values.std()))
    try:
        with quiet() as heard:
            # With clusters it switches to this by itself, but warns of that.
            vce = {} if options.get("cluster") is None else {"vce": "cr1"}
            slope = {"deriv": 1} if design.kind.derivative else {}
            result = rdrobust(values / unit, x, c=0, fuzzy=treatment, **options, **vce, **slope)
            effect = _robust(result, unit)
            first_stage = Interval() if treatment is None else _first_stage(result)
    except Exception as error:  # rdrobust raises bare exceptions on data that it cannot use
        raise LottaError(f"rdrobust could not fit these rows: {error}") from error
    if not math.isfinite(sum(effect)):
        raise LottaError("rdrobust found no estimate: too little variation near the cutoff.")
    return Jump(effect, first_stage, float(result.pv.iloc[2, 0]), heard)


def _print_unless_silenced(*values: Any, **options: Any) -> None:
    if (heard := _heard.get()) is None:
        print(*values, **options)
    elif values and str(values[0]).startswith(_PRINTED_WARNING):
        heard.append(str(values[0]))


def _unit(design: Design) -> float:
    return _power_of_two(design.limits.highest - design.limits.lowest)


def _power_of_two(size: float) -> float:
    """Dividing by one is exact. Rounding would break ties between neighbours, and move results."""
    return math.ldexp(1.0, math.frexp(size)[1])


def _robust(result: Any, unit: float) -> Interval:
    return Interval(*(unit * float(v) for v in (result.coef.iloc[2, 0], *result.ci.iloc[2])))


def _first_stage(result: Any) -> Interval:
    return Interval(*map(float, (np.ravel(result.tau_T)[2], *np.asarray(result.ci_T)[2])))


def signed(interval: Interval, sign: int) -> Interval:
    estimate, low, high = interval
    return interval if sign > 0 else Interval(-estimate, -high, -low)
