"""Plots that stand by themselves, with their labels: those of validation, and forest plots."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import scope
from lotta_widgets.results.digits import UNBOUNDED
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.registry import PANELS, Plot, Range, Scene
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_LONGEST_NAME = 30


class Picture(NamedTuple):
    """A plot, its title and its axes' labels, as plain text.

    Attributes:
        on_score: Whether x is the score, which may hold dates.
        rows: The names of a forest plot's rows, from the top.
    """

    title: str
    x: str
    y: str
    plot: Plot
    on_score: bool = False
    rows: Sequence[str] = ()

    @classmethod
    def of_panel(
        cls, result: Result, name: str, bins: Any = None, adjusted: bool = False
    ) -> "Picture":
        """For print, where nothing around a figure says which group it is of."""
        return cls.of_scene(Scene.of(result, bins, adjusted), name).stamped(scope.tag(result.study))

    @classmethod
    def of_scene(cls, scene: Scene, name: str) -> "Picture":
        panel = PANELS[name]
        settings = scene.result.settings if scene.result else Settings()
        title, x, y = panel.labels(scene.study, settings, scene.adjusted)
        if x == scene.study.called.score:
            x = scene.study.record.title(scene.study.score)
        return cls(title, x, y, panel.plot(scene), panel.on_score)

    def stamped(self, tag: str) -> "Picture":
        """With a `scope.tag` beneath the horizontal axis, where a long one has room."""
        return self._replace(x=f"{self.x}\n({tag})") if tag else self

    @property
    def row_ticks(self) -> dict[float, str]:
        cut = (n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in self.rows)
        return {float(-place): name for place, name in enumerate(cut)}


def ends_of(draws: Floats) -> Floats:
    """The median between the ends of the 95% interval."""
    return np.quantile(draws, [0.025, 0.5, 0.975])


def around(*values: Any, room: float = 0.06) -> Range:
    """A range that holds all the values that are finite."""
    every = np.concatenate([np.ravel(some) for some in values])
    low, high = (end(every[np.isfinite(every)]) for end in (np.min, np.max))
    spare = room * (high - low or abs(high) or 1)
    return float(low - spare), float(high + spare)


def intervals(series: Mapping[str, tuple[str, Any, Floats]]) -> Plot:
    """By role: a label, places along x, and rows of low ends, estimates and high ends."""
    x = around(*(places for _, places, _ in series.values()), room=0.1)
    low, high = around(0, *(ends for *_, ends in series.values()))
    found = {"zero": marks.line("reference", x, [0, 0])}
    for role, (label, places, (least, middle, most)) in series.items():
        found[f"{role} bars"] = marks.segments(role, [places, places], [least, most])
        found[role] = marks.points(role, places, middle, label)
    return Plot(found, x, (low, high))


def ends_of_row(row: Estimate) -> tuple[float, float, float]:
    """The mode between its interval's ends. An unbounded row has no mode worth drawing."""
    return (-np.inf, np.nan, np.inf) if row.unbounded else (row.hdi_low, row.map, row.hdi_high)


def forest(series: Mapping[tuple[str, str], Floats], zero: bool = True, also: Any = ()) -> Plot:
    """By role and label, (3, rows) ends and estimates, on an axis that holds `also`.

    NaN leaves a row empty, and infinite ends draw it right across.
    """
    found = {"zero": marks.rule("reference", 0.0)} if zero else {}
    x, across = around([0] * zero, also, *series.values()), list[float]()
    for place, ((role, label), ends) in enumerate(series.items()):
        name = f"{role} {label}" if role in found else role
        shown = np.isfinite(ends[1])
        y = 0.24 * ((len(series) - 1) / 2 - place) - np.arange(shown.size)
        low, middle, high = ends[:, shown]
        found[f"{name} bars"] = marks.segments(role, [low, high], [y[shown]] * 2)
        found[name] = marks.points(role, middle, y[shown], label * bool(shown.any()))
        across += y[np.isinf(ends[0])].tolist()
    if across:
        found["unbounded"] = marks.segments("unbounded", x, [across] * 2, UNBOUNDED)
    return Plot(found, x, (0.4 - shown.size, 0.6))
