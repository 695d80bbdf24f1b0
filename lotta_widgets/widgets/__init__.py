"""The explorer, and its parts for your own dashboards.

Make a `LiveFit`, hand it to any controls and panels, and lay them out with ipywidgets.
A widget shows when it is a cell's last line.
"""

from lotta_widgets.widgets.controls.curves import CurvesPicker, DonutSlider
from lotta_widgets.widgets.controls.eta import EtaSlider
from lotta_widgets.widgets.controls.horizon import HorizonSlider
from lotta_widgets.widgets.controls.model import ModelPicker
from lotta_widgets.widgets.controls.prior import PriorPicker
from lotta_widgets.widgets.controls.spans import CutoffSlider, TrimSlider
from lotta_widgets.widgets.explorer import Explorer
from lotta_widgets.widgets.keeping import showing as _showing
from lotta_widgets.widgets.lessons.clinic import MysteryClinic
from lotta_widgets.widgets.lessons.coverage import CoverageDemo
from lotta_widgets.widgets.panels.data import OutcomePanel, ScorePanel, TakeupPanel
from lotta_widgets.widgets.panels.posteriors import (
    CompliancePanel,
    CutoffPanel,
    EffectByCutoffPanel,
    EffectPanel,
)
from lotta_widgets.widgets.panels.sweep import SweepPanel
from lotta_widgets.widgets.readouts.header import Estimates
from lotta_widgets.widgets.readouts.pins import PinTable
from lotta_widgets.widgets.readouts.status import ChecksTable, StatusLine
from lotta_widgets.widgets.state.live import LiveFit

__all__ = [
    "ChecksTable",
    "CompliancePanel",
    "CoverageDemo",
    "CurvesPicker",
    "CutoffPanel",
    "CutoffSlider",
    "DonutSlider",
    "EffectByCutoffPanel",
    "EffectPanel",
    "Estimates",
    "EtaSlider",
    "Explorer",
    "HorizonSlider",
    "LiveFit",
    "ModelPicker",
    "MysteryClinic",
    "OutcomePanel",
    "PinTable",
    "PriorPicker",
    "ScorePanel",
    "StatusLine",
    "SweepPanel",
    "TakeupPanel",
    "TrimSlider",
]

_showing.install()
