"""Vary a finished fit: one setting at a time, or all of the paper's step 3 at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from threading import Event
from typing import Any

import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.outputs import wording
from lotta_widgets.outputs.variations import NAMES
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import strength
from lotta_widgets.results.variations import EVERYTHING, PINS, Trial, Variant, Variations
from lotta_widgets.workflows import sampling, sensitivity


def offered(study: Study) -> list[str]:
    """The settings that this study can sweep over."""
    fuzzy, outcome = study.treatment is not None, study.outcome is not None
    needs = {"eta": fuzzy, "cutoff": fuzzy, "model": fuzzy and outcome, "trim": True}
    return [name for name in NAMES if needs.get(name, outcome)]


def over(base: Result, name: str) -> Variations:
    """The plan of a sweep, or with `EVERYTHING` of the specification curve."""
    if name == EVERYTHING:
        return Variations(base, name, tuple(_specifications(base)))
    if name not in offered(base.study):
        raise LottaError(
            f"Sweep this study over {listing(offered(base.study), 'or')}, not {name!r}."
        )
    if name in ("model", "curves", "donut") and not base.design.models_outcome:
        raise LottaError("This sweep compares effects, so choose the joint or the cut model first.")
    # Or a radius of 0 would change the model too.
    fixed = {"curves": "flexible"} if name == "donut" else {}
    variants = (
        Variant((_shape(base, name, value),), sensitivity.with_room(base, {name: value} | fixed))
        for value in sensitivity.sweep_values(base, name)
    )
    return Variations(base, name, tuple(variants))


def of_pins(base: Result, pins: Sequence[Result]) -> Variations:
    """The fit and its pins, each named for how it differs."""
    same = [f", pin {n}" for n, pin in enumerate(pins, 1) if pin.settings == base.settings]
    fits = {f"this fit{''.join(same)}": base}
    fits |= {f"pin {n}": pin for n, pin in enumerate(pins, 1) if pin.settings != base.settings}
    empty = Variations(base, PINS, ())
    trials = []
    for name, one in fits.items():
        changes = {
            k: v for k, v in one.settings.keywords().items() if v != getattr(base.settings, k)
        }
        choices = (_choice(base, setting, value) for setting, value in changes.items())
        trials.append(Trial.of(Variant((name, *choices), changes), one, empty.quantity))
    return replace(empty, variants=tuple(t.variant for t in trials), trials=tuple(trials))


def stream(
    plan: Variations,
    cancel: Event,
    heard: Callable[[Variant, Result | str], object] = lambda *_: None,
) -> Iterator[Variations]:
    """Yield the plan with one more trial each time. `heard` gets each fit, or its refusal."""
    base = plan.base
    for variant in plan.variants:
        settings = replace(base.settings, **variant.changes)
        try:
            fit = base if settings == base.settings else sampling.run(base.study, settings, cancel)
        except LottaError as refusal:
            trial = Trial(variant, {}, {"": reason(refusal)})
            heard(variant, trial.doubts[""])
        else:
            if fit is None or cancel.is_set():
                return
            if fit.awaits_paper and (plan.over == EVERYTHING or fit.design.models_treatment):
                fit = replace(fit, sampled=sampling.sample(fit.design, cancel))
            trial = Trial.of(variant, fit, plan.quantity)
            # The base may have the paper's curves at hand, where its variants will not.
            both = (
                plan.over == EVERYTHING or fit.design.models_treatment or fit.design.needs_sampler
            )
            if plan.over == "curves" or not both:
                trial = trial.only(fit.design.curves)
            heard(variant, fit)
        if cancel.is_set():
            return
        yield (plan := replace(plan, trials=(*plan.trials, trial)))


def table(found: Variations) -> pd.DataFrame:
    """A row for each estimate, and for each that was refused."""
    varied = list(dict.fromkeys(name for one in found.variants for name in one.changes))
    rows: list[dict[str, Any]] = []
    for trial in found.trials:
        settings = {name: getattr(found.base.settings, name) for name in varied}
        settings |= trial.variant.changes
        for curves in {**trial.estimates, **trial.doubts}:
            row = trial.estimates.get(curves)
            cells = {"quantity": found.quantity, **row._asdict()} if row else {}
            ending = {"n_rows": trial.n_rows or None, "note": trial.doubts.get(curves, "")}
            rows.append(settings | {"curves": curves or None} | cells | ending)
    return pd.DataFrame(rows).astype({"n_rows": "Int64"})


def _specifications(base: Result) -> Iterator[Variant]:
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
            changes["curves"] = "flexible"
        yield Variant(
            tuple(_shape(base, *entry) for entry in mix.items()),
            sensitivity.with_room(base, changes),
        )


def _choice(base: Result, name: str, value: Any) -> str:
    return wording.choice_of(base.study.axis, name, value)


def _shape(base: Result, name: str, value: Any) -> str:
    """As `_choice`, among priors that share their interval."""
    uniform = name == "cutoff" and isinstance(value, tuple)
    return "uniform prior" if uniform else _choice(base, name, value)
