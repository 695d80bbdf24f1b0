"""Sweeps and the specification curve, which stay when a slider moves."""

from functools import partial

import ipywidgets
import pandas as pd

from lotta_widgets.outputs.robustness import NAMES
from lotta_widgets.results.collection import EVERYTHING, Variant, Variations
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.variations import VariationsBox
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import VARIED, discard, row, text
from lotta_widgets.workflows import sweeps, variations


class SweepPanel(JobView):
    """Refits over a range of one setting or of all, and plots the results as they arrive.

    Attributes:
        table: The latest sweep so far, as `sweep` would return it, or None. It stays when the
            settings change.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.SweepPanel(live)
        >>> _ = live.sweep("model")  # the panel draws it
    """

    _follows = (*JobView._follows, VARIED)
    _outlasts_settings = True

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self.table: pd.DataFrame | None = None
        self._unfinished: Variations | None = None
        self._boxes: dict[str, VariationsBox] = {}
        self._choice = ipywidgets.Dropdown(
            options=[(NAMES[name], name) for name in variations.offered(live.study, live.settings)],
            description="or sweep over",
            layout={"width": "220px"},
        )
        step_3 = "Refit under other trims" + ", η and priors" * self._kind.has_takeup
        step_3 += ", with both kinds of curves and a donut" * (live.study.outcome is not None)
        everything = self._starter("Does it hold?", partial(self._start, EVERYTHING), step_3)
        everything.button_style = "primary"
        one = self._starter("Run sweep", lambda: self._start(self._choice.value))
        self._results = ipywidgets.VBox()
        hint = text(f'<span class="lotta-hint">{step_3},</span>')
        controls = row(everything, hint, self._choice, one, self._cancel, self._progress)
        self._show(controls, self._results)

    def _start(self, name: str) -> None:
        base, rows = self._finished_fit(), list[sweeps.Row]()
        plan = self._unfinished = variations.over(base._extended, name)

        def arrive(answer: tuple[Variant, Result | str]) -> None:
            nonlocal plan
            label, fit = answer
            plan = plan.answered({label: fit})
            if name != EVERYTHING:
                rows.extend(sweeps.rows_of(label.settings.keywords(), fit))
                # A narrow trim may cut the cutoff's interval.
                cuts = name == "trim" and "cutoff" in plan.varied
                self.table = sweeps.table(rows, [name, *["cutoff"] * cuts])
            self._unfinished = None if plan.is_finished else plan
            self._progress.value = _doing(plan)
            if plan.is_finished:
                self.live._keep(base, plan)
            self._on_change()

        self._run(_doing(plan), partial(variations.answers, plan), arrive)

    def _refresh(self) -> None:
        super()._refresh()
        latest = {self._unfinished.over: self._unfinished} if self._unfinished else {}
        kept = dict(reversed(self.live._varied.items()))
        # A run replaces the one before it, unless it was cancelled.
        shown = latest | kept | (latest if self._busy else {})
        earlier, self._boxes = self._boxes, {}
        for name, found in shown.items():
            fits = name in earlier and earlier[name].suits(found)
            self._boxes[name] = earlier.pop(name) if fits else VariationsBox(found)
            self._boxes[name].show(found, self.live._used)
        self._results.children = list(self._boxes.values())
        discard(earlier.values())


def _doing(found: Variations) -> str:
    return f"Fitting {min(len(found.kept) + 1, len(found.asked))} of {len(found.asked)}…"
