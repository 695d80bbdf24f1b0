"""Step 2: is there a cutoff, and where?"""

from typing import Any

import ipywidgets

from lotta_widgets.widgets.controls.model import ModelPicker
from lotta_widgets.widgets.controls.prior import PriorPicker
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.posteriors import CompliancePanel, CutoffPanel
from lotta_widgets.widgets.status import ChecksTable
from lotta_widgets.widgets.view import row


def build(live: LiveFit) -> Any:
    if live.study.treatment is None:
        return ChecksTable(live)
    panels = CutoffPanel(live, both_models=True), CompliancePanel(live, both_models=True)
    return ipywidgets.VBox(
        [
            row(ModelPicker(live), PriorPicker(live)),
            row(*panels, classes="lotta-bottom"),
            ChecksTable(live),
        ]
    )
