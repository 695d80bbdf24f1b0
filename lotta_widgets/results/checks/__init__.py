"""The checks, which docs/checks.md explains. Importing a module here registers its own."""

from lotta_widgets.results.checks import (  # noqa: F401
    attrition,
    compliance,
    cutoff,
    effect,
    elsewhere,
    flexible,
    guideline,
    manipulation,
    mixing,
    noise,
    questions,
    rare,
    shapes,
    sites,
)
from lotta_widgets.results.checks.registry import CHECKS, Check, run, table, worst_first

__all__ = ["CHECKS", "Check", "run", "table", "worst_first"]
