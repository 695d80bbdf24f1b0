"""How the flexible estimate of the effect holds under a donut, and what it could detect."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible import ratios
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.results import digits, summary
from lotta_widgets.results.panels import Plot, marks, pictures
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result, once_per_fit
from lotta_widgets.results.summary import Estimate
from lotta_widgets.results.validation.findings import LEVEL, Finding, Part, Z

_DONUT_SHARES = (0.01, 0.02, 0.05)
# A donut's shift is taken to have at least this share of its estimate's standard error.
_LEAST_SHIFT = 0.6
_POWER = 0.8


def radii(result: Result) -> list[float]:
    """Round radii that leave out a growing share of the rows."""
    distance, step = np.abs(result.design.rows.score - result.modal_cutoff), result.study.axis.step
    found = np.quantile(distance[distance > 0], _DONUT_SHARES)
    if step is not None:
        found = step * np.maximum(np.rint(found / step), 1 + np.arange(found.size))
    return [float(f"{radius:.{12 if step else 2}g}") for radius in found]


def donut(result: Result) -> Part:
    """Each radius against the fit's own, by Hausman's (1978) z = (e − e₀) / √(se² − se₀²)."""
    own = _own(result, "donut")
    if own.status == "skipped":
        return Part([own])

    def test(blank: Finding) -> Finding:
        if not math.isfinite((one := _effect(result, blank)).error):
            return one._replace(note="With this donut, the data cannot bound the effect.")
        if one.rows == own.rows:
            return blank._replace(note="This donut leaves out no observation.")
        shift = max(one.error**2 - own.error**2, (_LEAST_SHIFT * one.error) ** 2) ** 0.5
        trouble = (
            "The effect moves by more than chance without the observations nearest the cutoff."
        )
        fine = "With this donut, the effect moves no more than by chance."
        p = 2 * special.ndtr(-abs(one.jump - own.jump) / shift)
        return one.judged(p, trouble, fine, "Look for a heap there, and report both.")

    blank = Finding("donut", own.variable, own.cutoff)
    wider = (float(f"{own.donut + radius:.12g}") for radius in dict.fromkeys(radii(result)))
    found = [own, *(blank._replace(donut=radius).tried(test) for radius in wider)]
    done = [one for one in found if one.status != "skipped"]
    ends = np.array([(one.low, one.jump, one.high) for one in done]).T
    plot = pictures.intervals({"fit": ("flexible, 95% interval", [f.donut for f in done], ends)})
    unit = "days" if result.study.axis.is_date else result.terms.score
    return Part(
        found, Picture("Donuts", f"Radius in {unit}", f"Effect on {result.terms.outcome}", plot)
    )


def power(result: Result) -> Part:
    """The least effect that has 80% power, (z₀.₉₇₅ + z₀.₈) × se (Bloom 1995)."""
    own = _own(result, "power")._replace(donut=np.nan)
    if own.status == "skipped":
        return Part([own])
    least = float((Z + special.ndtri(_POWER)) * own.error)
    note = (
        f"This design would detect an effect of {digits.number(least, least)} or more with "
        f"{_POWER:.0%} power. A smaller one could well be missed."
    )
    sizes = np.linspace(0, 1.6 * least, 60)
    detected = special.ndtr(sizes / own.error - Z) + special.ndtr(-sizes / own.error - Z)
    drawn = {
        "curve": marks.line("fit", sizes, detected),
        "least": marks.line("reference", [0, least, least], [_POWER, _POWER, 0], f"{_POWER:.0%}"),
    }
    plot = Plot(drawn, (0, sizes[-1]), (0, 1.03))
    picture = Picture("Power", f"True effect on {result.terms.outcome}", "Power", plot)
    return Part([own._replace(jump=least, low=np.nan, high=np.nan, note=note)], picture)


def _own(result: Result, test: str) -> Finding:
    def run(blank: Finding) -> Finding:
        if not result.design.models_outcome:
            raise LottaError("Does not apply: this model estimates no effect.")
        note = "The flexible estimate, which wider donuts are held against."
        if not math.isfinite((own := _effect(result, blank)).error):
            raise LottaError("Does not apply: the data cannot bound the effect.")
        return own._replace(status="ok", note=note)

    variable = result.study.outcome or str(result.study.treatment)
    return Finding(test, variable, result.modal_cutoff, donut=result.settings.donut).tried(run)


@once_per_fit
def with_donut(result: Result, radius: float) -> tuple[int, Estimate]:
    """The rows that are left, and their flexible effect."""
    design = replace(result.design, settings=replace(result.settings, donut=radius))
    own = result.robust if radius == result.settings.donut else None
    draws = own.draws if own else ratios.estimate(design, result.sampled)
    left, right = design.outside_donut(design.rows.score, result.modal_cutoff)
    row = summary.of(design, draws, EFFECT, 1 - LEVEL)
    if not draws.ratios:  # whose interval is the shortest, and so could not be held against others
        low, _, high = map(float, pictures.ends_of(draws.effect))
        row = row._replace(hdi_low=low, hdi_high=high)
    return design.n_rows - right + left, row


def _effect(result: Result, blank: Finding) -> Finding:
    rows, row = with_donut(result, blank.donut)
    ends = {} if row.unbounded else {"jump": row.median, "low": row.hdi_low, "high": row.hdi_high}
    return blank._replace(rows=rows, **ends)  # type: ignore[arg-type]
