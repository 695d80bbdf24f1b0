"""Variations of a fit in words: a title, a table, and whether the conclusion holds throughout."""

from collections.abc import Sequence
from functools import partial

from lotta_widgets.files.notes import counted
from lotta_widgets.outputs import wording
from lotta_widgets.results import digits
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.variations import EVERYTHING, PINS, Specification, Variations

#: The settings that can be swept, in words.
NAMES = {
    "eta": "η",
    "trim": "trim",
    "cutoff": "cutoff prior",
    "model": "model",
    "curves": "curves",
    "donut": "donut",
}
_SIDES = {1: "lies above zero", -1: "lies below zero", 0: "includes zero"}
_CONCLUSIONS = {
    1: "the effect is positive",
    -1: "the effect is negative",
    0: "the effect could be zero",
}


def title(found: Variations) -> str:
    titles = {EVERYTHING: "Specification curve", PINS: "Pinned fits"}
    return titles.get(found.over) or f"Sweep over {NAMES[found.over]}"


def origin(found: Variations) -> str:
    """The fit that was varied."""
    base = found.base
    used = wording.settings(base.study.axis, base.settings, sharp=base.study.treatment is None)
    trimmed = any("trim" in variant.changes for variant in found.variants)
    cut = " The cutoff interval is cut to what each trim allows." * (
        trimmed and not base.design.known
    )
    holed = any(variant.changes.get("donut") for variant in found.variants)
    alone = " With a donut, take-up alone locates the cutoff, as in the cut model." * (
        holed and base.design.variant == "joint" and not base.design.known
    )
    return f"Variations of: {used}; seed {base.settings.seed}.{cut}{alone}"


def rows(found: Variations, *, on_screen: bool = True) -> list[Sequence[str]]:
    """The headings, and a row for each trial."""
    shown = wording.steady if on_screen else partial(digits.bracketed, on_screen=False)
    kinds = list(dict.fromkeys(one.curves for one in found.specifications))
    named = (f"effect by {wording.CURVES[kind]}" if kind else "jump in take-up" for kind in kinds)
    headings = (f"Most likely {name} (95% interval)" for name in named)
    lines: list[Sequence[str]] = [("Settings", *headings, "Rows", "")]
    for trial in found.trials:
        cells = (shown(row) if (row := trial.estimates.get(k)) else "" for k in kinds)
        note = " ".join(dict.fromkeys(trial.doubts.values()))
        note = note or "This fit leaves the outcome out." * (not trial.estimates)
        count = f"{trial.n_rows:,}" * bool(trial.n_rows)
        lines.append((", ".join(trial.variant.choices), *cells, count, note))
    return lines


def verdict(found: Variations) -> tuple[str, str]:
    """A status as for a check, and the sentences that go with it."""
    if not found.is_finished:
        done = f"{len(found.trials)} of {len(found.variants)} fits"
        return "skipped", f"Unfinished, with {done}, so there is no verdict yet."
    sound = [one for one in found.specifications if one.is_reliable]
    if not sound or found.base.draws.faults():
        return "fail", "There is no verdict, because the fit or all its variations are unreliable."
    lacking = sum(len(trial.doubts) for trial in found.trials)
    status, said = _judged(found, sound, "where it could be tested" if lacking else "throughout")
    caveats = []
    close = sum(digits.ends_at_zero(one.estimate) for one in sound)
    if close and found.quantity == "effect":
        caveats.append(
            f"In {close}, the interval ends so near zero that another seed may change its side."
        )
    if lacking:
        caveats.append(f"Another {lacking} gave no reliable estimate, and may say otherwise.")
    return "warn" if caveats else status, " ".join([said, *caveats])


def _judged(found: Variations, sound: list[Specification], where: str) -> tuple[str, str]:
    own, whole = found.base.estimates[found.quantity], counted(len(sound), "specification")
    if own.unbounded:
        some = [one for one in sound if not one.estimate.unbounded]
        ends = f"The interval has ends in {len(some)} of {whole}{_shared(some, sound)}."
        return "warn", f"In your fit, the data cannot bound the effect. {ends}"
    modes = [one.estimate.map for one in sound]
    least, most = (digits.steady(own._replace(map=end(modes)))[0] for end in (min, max))
    spread = f"The estimates run from {least} to {most}."
    if least == most:
        spread = f"Every estimate is about {least}."
    if boundless := sum(one.estimate.unbounded for one in sound):
        spread = f"In {boundless}, the data cannot bound the effect."
    apart = [one for one in sound if not one.estimate.hdi_low <= own.map <= one.estimate.hdi_high]
    moves = f"in {len(apart)} of {whole} the interval misses your estimate{_shared(apart, sound)}"
    if found.quantity != "effect":  # η keeps the jump in take-up from zero, so only its size counts
        if apart:
            return "warn", f"The jump in take-up does not hold throughout: {moves}. {spread}"
        return "ok", f"The jump in take-up holds {where}, in all {whole}. {spread}"
    side = _side(own)
    if others := [one for one in sound if _side(one.estimate) != side]:
        how = " or ".join(dict.fromkeys(_SIDES[_side(one.estimate)] for one in others))
        return "warn", (
            f"The conclusion that {_CONCLUSIONS[side]} does not hold throughout: in {len(others)} "
            f"of {whole} the 95% interval {how}{_shared(others, sound)}. {spread}"
        )
    holds = f"The conclusion that {_CONCLUSIONS[side]} holds {where}"
    if apart:
        return "warn", f"{holds}, but its size does not: {moves}. {spread}"
    return "ok", f"{holds}: in all {whole} the 95% interval {_SIDES[side]}. {spread}"


def _side(row: Estimate) -> int:
    return int(row.hdi_low > 0) - int(row.hdi_high < 0)


def _shared(some: list[Specification], every: list[Specification]) -> str:
    """A clause with the choices that these have in common, and not all the others."""

    def common(group: list[Specification]) -> list[str]:
        own = [(*one.trial.variant.choices, wording.CURVES.get(one.curves, "")) for one in group]
        return [choice for choice in (own or [()])[0] if all(choice in each for each in own)]

    telling = [choice for choice in common(some) if choice not in common(every)]
    return f" ({'always ' * (len(some) > 1)}with {', '.join(telling)})" * bool(telling)
