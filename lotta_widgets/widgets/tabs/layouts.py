"""The tabs that only lay out controls and panels."""

from typing import Any

import ipywidgets

from lotta_widgets.model.terms import kind_of
from lotta_widgets.widgets.controls.kink import KinkPicker
from lotta_widgets.widgets.controls.model import ModelPicker
from lotta_widgets.widgets.controls.prior import PriorPicker
from lotta_widgets.widgets.panels.data import OutcomePanel, TakeupPanel
from lotta_widgets.widgets.panels.posteriors import CompliancePanel, CutoffPanel, EffectPanel
from lotta_widgets.widgets.panels.sweep import SweepPanel
from lotta_widgets.widgets.readouts.pins import PinTable
from lotta_widgets.widgets.readouts.status import ChecksTable
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import row, text


def overview(live: LiveFit) -> Any:
    histograms = _posteriors(live)  # built first, so that each update redraws them first
    columns = (TakeupPanel, live.study.treatment), (OutcomePanel, live.study.outcome)
    curves = (panel(live) for panel, column in columns if column is not None)
    return ipywidgets.VBox([row(*curves, classes="lotta-bottom"), histograms])


def cutoff(live: LiveFit) -> Any:
    """Step 2: is there a cutoff, and where?"""
    if not kind_of(live.study, live.settings).locates_cutoff:
        return ipywidgets.VBox([KinkPicker(live), ChecksTable(live)])
    panels = CutoffPanel(live, both_models=True), CompliancePanel(live, both_models=True)
    choices = KinkPicker(live), ModelPicker(live), PriorPicker(live)
    return ipywidgets.VBox([*choices, row(*panels, classes="lotta-bottom"), ChecksTable(live)])


def sensitivity(live: LiveFit) -> Any:
    """Step 3: do the results hold under other settings?"""
    sweeps, pins = SweepPanel(live), text("<h4>Compare fits of your own</h4>")
    return ipywidgets.VBox([sweeps, pins, PinTable(live), _posteriors(live)])


def _posteriors(live: LiveFit) -> Any:
    """The histograms of whatever the study can estimate."""
    effect = None if live.study.outcome is None else EffectPanel(live)
    kind = kind_of(live.study, live.settings)
    located = [*[CutoffPanel] * kind.locates_cutoff, *[CompliancePanel] * kind.has_first_stage]
    return row(*(panel(live) for panel in located), effect, classes="lotta-bottom")
