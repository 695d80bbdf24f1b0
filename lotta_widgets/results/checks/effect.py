"""Whether one number can stand for the effect."""

import numpy as np

from lotta_widgets.results import density, digits
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

# A second mode's share of the draws, and the dip before it over its height.
_SECOND_MODE_MASS, _SECOND_MODE_DIP = 0.1, 0.7


@check("2.3", "Does the effect have one likely value?")
def effect_unimodal(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model estimates no effect.")
    if result.effect.unbounded:
        return skipped("The data cannot bound the effect" + remedies.see("first_stage"))
    # From the jumps, since the outcome's bounds make piles of the effect's own tails.
    ordered = np.sort(np.divide(*result.draws.jumps), axis=None)
    low, high = np.quantile(ordered, [0.005, 0.995])
    if low == high:
        return skipped("The draws of the effect are too few to tell.")
    width = max(density.bandwidth(ordered), (high - low) / 200)
    place, height = density.smooth(ordered, width, (low, high))
    # Beside each place, the lower of the highest peaks to its left and to its right.
    rim = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    left = np.searchsorted(ordered, place) / ordered.size
    lesser = np.where(height < _SECOND_MODE_DIP * rim, np.minimum(left, 1 - left), 0)
    dip = int(np.where(lesser >= _SECOND_MODE_MASS, height, np.inf).argmin())
    if lesser[dip] < _SECOND_MODE_MASS:
        return ok("The effect has one mode.")
    modes = place[height[:dip].argmax()], place[dip + height[dip:].argmax()]
    first, second = (digits.value(result.effect, mode) for mode in modes)
    return warn(
        f"The effect has two modes, near {first} and {second}, and the lesser holds "
        f"{lesser[dip]:.0%}.",
        "Look at the effect given each cutoff before you quote one number.",
        mass=lesser[dip],
    )
