"""A lesson in coverage: intervals from simulated studies pile up against the truth."""

from functools import partial
from html import escape
from threading import Event
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
import traitlets

from lotta_widgets.common import arguments
from lotta_widgets.data import ScoreAxis
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import still
from lotta_widgets.results.panels import Plot, marks
from lotta_widgets.simulated import scenarios
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.state.worker import Worker, in_words
from lotta_widgets.widgets.view import button, close_parts, row, stylesheet, text
from lotta_widgets.workflows import replication

_ESTIMATORS = {"joint": "LoTTA", "plug_in_constants": "Local linear at an estimated cutoff"}
_SCENARIOS = ("2A", "2B", "2C", "3A", "3B", "3C")
_ROWS, _DRAWS = 500, 250


class CoverageDemo(ipywidgets.VBox):  # type: ignore[misc]
    """Simulates one study after another, and plots each 95% interval against the true effect.

    Args:
        scenario: The fuzzy scenario to start on, from `"2A"` to `"3C"`.
        replications: How many studies a run has.
        seed: One seed gives one sequence of studies, the same as in `simulate`.

    Attributes:
        table: The rows so far, as `simulate` would return them.

    Examples:
        >>> demo = lw.widgets.CoverageDemo("3B", replications=40)
        >>> demo.start()  # as a click on Run does
        >>> demo.stop()
    """

    # Counts the starts and ends of runs, which are what a saved notebook follows.
    _milestones = traitlets.Int(0)

    def __init__(self, scenario: str = "3B", *, replications: int = 40, seed: int = 1) -> None:
        scenario = scenarios.find(scenario)[0]
        if scenario not in _SCENARIOS:
            raise LottaError(f"Choose a scenario with a cutoff to find: {', '.join(_SCENARIOS)}.")
        self._count, self._seed = (
            arguments.whole(replications, "replications", 1),
            arguments.whole(seed, "seed", 0),
        )
        super().__init__(_dom_classes=["lotta", "lotta-explorer"])
        self.table, self._ended = pd.DataFrame(), Event()
        self._ended.set()
        self._worker, self._progress = Worker("coverage"), text(classes="lotta-muted")
        self._scenario = ipywidgets.Dropdown(
            options=_SCENARIOS, value=scenario, description="Scenario", layout={"width": "150px"}
        )
        self._scenario.observe(lambda _: self.start(), "value")
        self._charts = {
            name: Chart(title, "Simulated study", "Effect", None, 6)
            for name, title in _ESTIMATORS.items()
        }
        controls = row(
            self._scenario, button("Run", self.start), button("Stop", self.stop), self._progress
        )
        plots = (chart.boxed("lotta-wide") for chart in self._charts.values())
        self.children = [stylesheet(), controls, row(*plots, classes="lotta-bottom")]
        self._plot(scenario, [])

    def start(self) -> None:
        """Begin again from the first study. Returns at once, except in Colab."""
        self._progress.value = "Starting. The first fit in a kernel has to compile the model."
        self._ended = Event()
        self._worker.submit(partial(self._run, self._scenario.value, self._ended))

    def stop(self) -> None:
        """Stop after the study in hand."""
        self._worker.cancel()
        self._progress.value = "Stopped."
        self._ended.set()
        self._milestones += 1

    def close(self) -> None:
        if "_worker" in vars(self):
            self._worker.close(wait=False)
            self._ended.set()
            close_parts(self)
        super().close()

    def _still(self) -> list[still.Block]:
        """What a saved notebook keeps."""
        scenario, studies, pictures = self._shown
        if not studies:
            return []
        title = f"Scenario {scenario}: {studies} of {self._count} simulated studies"
        tallies = [f"{one.title}: {one.plot.note}." for one in pictures]
        drawing = still.side_by_side(pictures, ScoreAxis(), " ".join([f"{title}.", *tallies]))
        return [still.heading(title, " ".join(tallies)), drawing]

    def _run(self, scenario: str, ended: Event, cancel: Event) -> None:
        rows: list[dict[str, Any]] = []
        try:
            self._plot(scenario, rows)
            self._milestones += 1
            for number in range(self._count):
                task = replication.Replication(
                    scenario, _ROWS, self._seed, _DRAWS, number, tuple(_ESTIMATORS)
                )
                rows += replication.run(task)
                if cancel.is_set():
                    return
                self._plot(scenario, rows)
                note = next((row["note"] for row in rows if row["note"]), "")
                self._progress.value = escape(
                    f"{number + 1} of {self._count} simulated studies. {note}"
                )
        except Exception as error:  # nobody could catch it on this thread
            self._progress.value = escape(in_words(error))
        finally:
            ended.set()
            self._milestones += 1

    def _plot(self, scenario: str, rows: list[dict[str, Any]]) -> None:
        self.table, truth = pd.DataFrame(rows), scenarios.find(scenario)[1].effect
        for name, chart in self._charts.items():
            chart.draw(_intervals([r for r in rows if r["estimator"] == name], truth, self._count))
        # In one value, since another thread reads it.
        pictures = [chart.picture for chart in self._charts.values()]
        self._shown = scenario, len(rows) // len(_ESTIMATORS), pictures


def _intervals(rows: list[dict[str, Any]], truth: float, count: int) -> Plot:
    names = "replication", "effect", "effect_low", "effect_high"
    x, effect, low, high = (np.array([row[name] for row in rows], dtype=float) for name in names)
    hit, miss = (low <= truth) & (truth <= high), (truth < low) | (high < truth)
    found = {"truth": marks.line("reference", [0, count + 1], [truth, truth], "truth")}
    for role, some, label in ("fit", hit, ""), ("miss", miss, "miss (thick)"):
        found[role] = marks.segments(role, [x[some] + 1] * 2, [low[some], high[some]], label)
        found[f"{role} estimates"] = marks.points(role, x[some] + 1, effect[some])
    tally = f"{hit.sum()} of {hit.sum() + miss.sum()} cover the truth" if rows else ""
    return Plot(found, (0, count + 1), (truth - 1.5, truth + 1.5), tally)
