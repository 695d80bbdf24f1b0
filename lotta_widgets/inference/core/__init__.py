"""Jumps at a cutoff and their ratios, on plain arrays. docs/flexible.md has the method.

It knows no study and no settings: a question brings its own numerator and denominator.

    sides = Sides.of(score - cutoff, weights=weights, cluster=school)
    first_stage = Jump.of(sides, treated)
    low, high = Ratio.of(sides, outcome, treated).interval()
"""

from lotta_widgets.inference.core.jump import Jump
from lotta_widgets.inference.core.ratio import Ratio, fieller
from lotta_widgets.inference.core.sides import Sides

__all__ = ["Jump", "Ratio", "Sides", "fieller"]
