"""Regression discontinuity designs whose cutoff is unknown or in doubt.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lotta_widgets.common.version import __version__ as __version__
from lotta_widgets.errors import LottaError

if TYPE_CHECKING:
    from lotta_widgets import datasets
    from lotta_widgets.data import Study, read_table
    from lotta_widgets.model.cutoff_prior import CutoffPrior
    from lotta_widgets.model.plain import pymc_model
    from lotta_widgets.model.settings import Priors
    from lotta_widgets.outputs.tables.table import Table
    from lotta_widgets.widgets import Explorer
    from lotta_widgets.workflows.comparison import compare
    from lotta_widgets.workflows.cutoffs import Cutoffs, find_cutoffs
    from lotta_widgets.workflows.fit import Fit, Fits
    from lotta_widgets.workflows.fitting import fit
    from lotta_widgets.workflows.groups import GroupFits, fit_groups
    from lotta_widgets.workflows.loading import load
    from lotta_widgets.workflows.scoring import simulation_summary
    from lotta_widgets.workflows.simulation import simulate
    from lotta_widgets.workflows.sweeps import sweep
    from lotta_widgets.workflows.tables import describe, table
    from lotta_widgets.workflows.validation import validate

__all__ = [
    "CutoffPrior",
    "Cutoffs",
    "Explorer",
    "Fit",
    "Fits",
    "GroupFits",
    "LottaError",
    "Priors",
    "Study",
    "Table",
    "compare",
    "datasets",
    "describe",
    "find_cutoffs",
    "fit",
    "fit_groups",
    "load",
    "pymc_model",
    "read_table",
    "simulate",
    "simulation_summary",
    "sweep",
    "table",
    "validate",
]

_HOMES = {
    "CutoffPrior": "model.cutoff_prior",
    "Cutoffs": "workflows.cutoffs",
    "Explorer": "widgets",
    "Fit": "workflows.fit",
    "Fits": "workflows.fit",
    "GroupFits": "workflows.groups",
    "Priors": "model.settings",
    "Study": "data",
    "Table": "outputs.tables.table",
    "compare": "workflows.comparison",
    "describe": "workflows.tables",
    "find_cutoffs": "workflows.cutoffs",
    "fit": "workflows.fitting",
    "fit_groups": "workflows.groups",
    "load": "workflows.loading",
    "pymc_model": "model.plain",
    "read_table": "data",
    "simulate": "workflows.simulation",
    "simulation_summary": "workflows.scoring",
    "sweep": "workflows.sweeps",
    "table": "workflows.tables",
    "validate": "workflows.validation",
}


def __getattr__(name: str) -> Any:
    if name in ("datasets", "widgets"):
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
