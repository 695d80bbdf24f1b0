"""The first screen's panels."""

from typing import Any

import ipywidgets

from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.data import OutcomePanel, TakeupPanel
from lotta_widgets.widgets.panels.posteriors import CompliancePanel, CutoffPanel, EffectPanel
from lotta_widgets.widgets.view import row


def build(live: LiveFit) -> Any:
    histograms = posteriors(live)  # built first, so that each update redraws them first
    columns = (TakeupPanel, live.study.treatment), (OutcomePanel, live.study.outcome)
    curves = (panel(live) for panel, column in columns if column is not None)
    return ipywidgets.VBox([row(*curves, classes="lotta-bottom"), histograms])


def posteriors(live: LiveFit) -> Any:
    """The histograms of whatever the study can estimate."""
    fuzzy = [] if live.study.treatment is None else [CutoffPanel(live), CompliancePanel(live)]
    effect = None if live.study.outcome is None else EffectPanel(live)
    return row(*fuzzy, effect, classes="lotta-bottom")
