"""Each panel as named marks, which bqplot and matplotlib both draw, and add nothing to.

Importing a module here registers its panels. A date is its number of days, as in `ScoreAxis`.
"""

from lotta_widgets.results.panels import data, survival  # noqa: F401
from lotta_widgets.results.panels.posteriors import OVERVIEW_ROWS
from lotta_widgets.results.panels.registry import PANELS, Plot, Scene, available

__all__ = ["OVERVIEW_ROWS", "PANELS", "Plot", "Scene", "available"]
