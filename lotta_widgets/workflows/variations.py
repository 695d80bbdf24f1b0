"""Vary a finished fit: one setting at a time, or all of the paper's step 3 at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from threading import Event
from typing import Any, TypeAlias

import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import kind_of
from lotta_widgets.outputs import wording
from lotta_widgets.outputs.robustness import NAMES
from lotta_widgets.results.collection import EVERYTHING, PINS, Variant, Variations
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import strength
from lotta_widgets.workflows import fits, sampling, sensitivity

#: Some choices in words, and the settings that they stand for.
Change: TypeAlias = tuple[tuple[str, ...], dict[str, Any]]


def offered(study: Study, settings: Settings) -> list[str]:
    """The settings that such a fit can sweep over."""
    kind, outcome = kind_of(study, settings), study.outcome is not None
    needs = {
        "eta": kind.has_takeup,
        "cutoff": kind.locates_cutoff,
        "model": kind.has_takeup and outcome and study.event is None,
        "curves": kind.has_compliers and outcome and study.event is None,
        "trim": True,
        "horizon": study.event is not None,
    }
    return [name for name in NAMES if needs.get(name, outcome)]


def is_offered(study: Study, settings: Settings, name: str) -> bool:
    return name == EVERYTHING or name in offered(study, settings)


def over(base: Result, name: str) -> Variations:
    """The plan of a sweep, or with `EVERYTHING` of the specification curve."""
    if name == EVERYTHING:
        return _plan(base, name, _specifications(base))
    if name not in (names := offered(base.study, base.settings)):
        raise LottaError(f"Sweep this study over {listing(names, 'or')}, not {name!r}.")
    if name in ("model", "curves", "donut", "horizon") and not base.design.models_outcome:
        raise LottaError("This sweep compares effects, so choose the joint or the cut model first.")
    # Or a radius of 0 would change the model too.
    fixed = {"curves": ROBUST.name} if name == "donut" else {}
    changes = (
        ((_shape(base, name, value),), sensitivity.with_room(base, {name: value} | fixed))
        for value in sensitivity.sweep_values(base, name)
    )
    return _plan(base, name, changes)


def beside(base: Result, pins: Sequence[Result], swept: Iterable[Variations]) -> list[Variations]:
    """All that a report compares a fit with."""
    differ = any(pin.settings != base.settings for pin in pins)
    return [*swept, *([of_pins(base, pins)] if differ else [])]


def of_pins(base: Result, pins: Sequence[Result]) -> Variations:
    """The fit and its pins, each named for how it differs."""
    same = [f", pin {n}" for n, pin in enumerate(pins, 1) if pin.settings == base.settings]
    kept = {f"this fit{''.join(same)}": base}
    kept |= {f"pin {n}": pin for n, pin in enumerate(pins, 1) if pin.settings != base.settings}

    def named(name: str, fit: Result) -> Change:
        own = {k: v for k, v in fit.settings.keywords().items() if v != getattr(base.settings, k)}
        return (name, *(wording.choice_of(base.study.axis, *pair) for pair in own.items())), own

    plan = _plan(base, PINS, (named(*pair) for pair in kept.items()))
    return plan.answered(dict(zip(plan.asked, kept.values(), strict=True)))


def run(plan: Variations, cancel: Event) -> Variations:
    """With every answer, unless `cancel` was set first."""
    for label, fit in answers(plan, cancel):
        plan = plan.answered({label: fit})
    return plan


def answers(plan: Variations, cancel: Event) -> Iterator[tuple[Variant, Result | str]]:
    """Yield each variant with its fit or refusal."""
    for label, settings in plan.asked.items():
        is_base = settings == plan.base.settings
        fit = plan.base if is_base else fits.answer(plan, cancel, label)
        if isinstance(fit, Result):
            # The base may have second fits at hand, where its variants will not.
            both = plan.over == EVERYTHING or fit.kind.has_first_stage or fit.design.needs_sampler
            wanted = both and plan.over != "curves"
            fit = sampling.with_estimators(fit, cancel) if wanted else fit.by_itself
        if fit is None or cancel.is_set():
            return
        yield label, fit


def table(found: Variations) -> pd.DataFrame:
    """A row for each estimate, and for each that was refused."""
    rows: list[dict[str, Any]] = []
    for label, estimator, row, doubt in found.entries():
        settings = {name: getattr(label.settings, name) for name in found.varied}
        cells = {"quantity": found.base.headline.name, **row._asdict()} if row else {}
        ending = {"n_rows": found.kept[label].observations or None, "note": doubt}
        rows.append(settings | {"curves": estimator and estimator.name} | cells | ending)
    return pd.DataFrame(rows).astype({"n_rows": "Int64"})


def _plan(base: Result, name: str, changes: Iterable[Change]) -> Variations:
    listed = list(changes)
    labels = [Variant(choices, replace(base.settings, **own)) for choices, own in listed]
    varied = tuple(dict.fromkeys(setting for _, own in listed for setting in own))
    asked = {label: label.settings for label in labels}
    return Variations(base.study, asked, base=base, over=name, varied=varied)


def _specifications(base: Result) -> Iterator[Change]:
    """Every mix of trim, η and prior, and then each trim with the donut changed."""
    settings = base.settings
    options: dict[str, list[Any]] = {"trim": [settings.trim]}
    with suppress(LottaError):  # there is no room for a narrower one
        narrower = sensitivity.trims(base)
        options["trim"] += dict.fromkeys([narrower[len(narrower) // 2], narrower[0]])
    for change in sensitivity.smaller_eta, sensitivity.any_other_prior:
        with suppress(LottaError):  # this design has no such setting
            options |= {k: [getattr(settings, k), v] for k, v in change(base).items()}
    mixes = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
    if base.design.models_outcome:
        own = {name: values[0] for name, values in options.items()}
        radius = 0.0 if settings.donut else strength.radii(base)[1]
        mixes = [mix | {"donut": settings.donut} for mix in mixes]
        mixes += [own | {"trim": trim, "donut": radius} for trim in options["trim"]]
    for mix in mixes:
        changes = {name: value for name, value in mix.items() if value != getattr(settings, name)}
        if changes.get("donut"):
            changes["curves"] = ROBUST.name
        choices = tuple(_shape(base, *entry) for entry in mix.items())
        yield choices, sensitivity.with_room(base, changes)


def _shape(base: Result, name: str, value: Any) -> str:
    """A choice in words, among priors that share their interval."""
    uniform = name == "cutoff" and isinstance(value, tuple)
    return "uniform prior" if uniform else wording.choice_of(base.study.axis, name, value)
