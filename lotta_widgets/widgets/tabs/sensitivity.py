"""Step 3: do the results hold under other settings?"""

from typing import Any

import ipywidgets

from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.sweep import SweepPanel
from lotta_widgets.widgets.pins import PinTable
from lotta_widgets.widgets.tabs import overview


def build(live: LiveFit) -> Any:
    return ipywidgets.VBox([PinTable(live), overview.posteriors(live), SweepPanel(live)])
