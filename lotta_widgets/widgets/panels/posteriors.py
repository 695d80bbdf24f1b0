"""A panel of a live fit, and those that show its posterior."""

from dataclasses import replace
from typing import Any

from lotta_widgets.data.sample import ROLES
from lotta_widgets.errors import LottaError
from lotta_widgets.results import scope
from lotta_widgets.results.panels import PANELS, Scene
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import PINS, RESULT, View

_REMARKS = {"sketch": "preview", "partial": "sampling"}


class Panel(View):
    """Any registered panel, drawn from the live fit and its pins. `choices` go to its `Scene`.

    Attributes:
        figure: The bqplot figure.
    """

    _follows: tuple[str, ...] = (RESULT, PINS)
    _ticks = 6

    def __init__(self, live: LiveFit, name: str, *, wide: bool = False, **choices: Any) -> None:
        super().__init__(live)
        self._panel, self._choices = PANELS[name], choices
        if (self._panel.needs & set(ROLES)) - live.study.record.facts.roles.keys():
            raise LottaError(f"This study has no column for a panel of the {name}.")
        score = live.study.axis if self._panel.on_score else None
        self._chart = Chart(*self._panel.labels(live.study, live.settings), score, self._ticks)
        self.figure = self._chart.figure
        self._drawn: Scene | None = None
        self._show(*self._parts(), classes="lotta-panel" + " lotta-wide" * wide)

    def _parts(self) -> tuple[Any, ...]:
        return self._chart.parts

    def _scene(self) -> Scene:
        pins = tuple(pin._extended for pin in self.live.pins)
        # A register's fit is along the distance to the cutoff, and not along this study's score.
        result = (
            None if self.live._analysis.register and self._panel.on_score else self.live._result
        )
        return Scene(self._study, result, pins, **self._choices)

    def _refresh(self) -> None:
        chart, scene = self._chart, self._scene()
        remark = self._remark() if scene.fitted else ""  # the data alone are never out of date
        chart.tag = scope.tag(scene.study)
        if scene != self._drawn:
            self._drawn = scene
            chart.relabel(*self._panel.labels(self._study, (scene.result or self.live).settings))
            chart.draw(self._panel.plot(replace(scene, x=chart.x.ends, y=chart.y.ends)), remark)
        chart.remark(remark)
        # A class, where new words would make the browser lay the page out while a sketch is due.
        stale = scene.fitted and self.live.stale
        (self.add_class if stale else self.remove_class)("lotta-outdated")
        chart.caution = "Out of date" if stale else chart.caution

    def _remark(self) -> str:
        fit = self.live._result
        if fit is None:
            return ""
        return _REMARKS.get(fit.status) or ("unreliable" if fit.draws.faults() else "")


class CutoffPanel(Panel):
    """The cutoff's histogram, with its prior. `both_models` overlays the treatment-only model.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.CutoffPanel(live, both_models=True)
    """

    def __init__(self, live: LiveFit, *, both_models: bool = False) -> None:
        super().__init__(live, "cutoff", both_models=both_models)


class CompliancePanel(Panel):
    """The first stage's histogram, with η. `both_models` overlays the treatment-only model.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.CompliancePanel(live, both_models=True)
    """

    def __init__(self, live: LiveFit, *, both_models: bool = False) -> None:
        super().__init__(live, "compliance", both_models=both_models)


class EffectPanel(Panel):
    """The effect's histogram and 95% interval.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.EffectPanel(live)
        >>> live.pin(live.wait())  # stays behind the fits that follow
    """

    _ticks = 8

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "effect")


class EffectByCutoffPanel(Panel):
    """Box plots of the effect at each plausible cutoff, over the cutoff's histogram.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.EffectByCutoffPanel(live)
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "effect_by_cutoff", wide=True)
