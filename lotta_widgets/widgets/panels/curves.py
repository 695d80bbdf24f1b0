"""Binned take-up and outcome, under the fitted curves."""

from itertools import zip_longest

import bqplot
import numpy as np

from lotta_widgets.errors import LottaError
from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.chart import draw, key, pin_key
from lotta_widgets.widgets.panels.data import DataPanel
from lotta_widgets.widgets.track import Span


class _CurvePanel(DataPanel):
    def __init__(self, live: LiveFit, name: str, fitted: bool) -> None:
        super().__init__(live, name)
        chart, self._fitted, self._ranged_for = self._chart, fitted, 0
        if panels.binned(live.study, name) is None:
            raise LottaError(f"This study has no column for a panel of the {name}.")
        self._band = chart.area(palette.FIT, palette.BAND_OPACITY, "between")
        self._pins, self._median = chart.pin_lines(), chart.line(palette.FIT)
        self._pin_bands: dict[Fit, panels.Band | None] = {}
        hover = bqplot.Tooltip(fields=["name"], show_labels=False)
        self._dots = chart.dots(
            palette.DATA, default_size=30, display_names=False, names_unique=False, tooltip=hover
        )
        self._show(*chart.parts, classes="lotta-panel lotta-wide")

    def _draw_rows(self, trim: Span) -> None:
        fit, axis = self.live.fit, self._study.axis
        bins = panels.binned(
            self._study, self._name, self.bins, cutoff=fit and fit.modal_cutoff, trim=trim
        )
        assert bins is not None
        if self._ranged_for != self.bins:
            self._ranged_for = self.bins
            self._chart.y.set(*panels.mean_range(self._study, self._name, self.bins))
        fine = float(bins.high[-1] - bins.low[0]) / 100
        with self._dots.hold_sync():
            draw(self._dots, bins.score, bins.mean)
            self._dots.names = [
                f"{axis.format(low, fine)} to {axis.format(high, fine)}: "
                f"{rows:,} rows, mean {mean:.3g}"
                for low, high, rows, mean in zip(
                    bins.low, bins.high, bins.rows, bins.mean, strict=True
                )
            ]

    def _draw(self, fit: Fit | None) -> list[str]:
        keys = [key("bins", palette.DATA, "dot")]
        if not self._fitted:
            return keys
        band = fit and panels.band(fit, self._name)
        draw(self._band, *((band.score, np.array([band.low, band.high])) if band else ()))
        draw(self._median, *((band.score, band.median) if band else ()))
        keys += [key("median, 95% band", palette.FIT, "solid")] * bool(band)
        known = self._pin_bands
        self._pin_bands = {
            pin: known.get(pin) or panels.band(pin, self._name) for pin in self.live.pins
        }
        for place, (mark, curve) in enumerate(zip_longest(self._pins, self._pin_bands.values())):
            draw(mark, *((curve.score, curve.median) if curve else ()))
            keys += [pin_key(place)] * bool(curve)
        return keys

    def _is_of_fit(self) -> bool:
        return self._fitted


class TakeupPanel(_CurvePanel):
    """The share treated along the score. With `fitted=False`, the bins alone."""

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "takeup", fitted)


class OutcomePanel(_CurvePanel):
    """The mean outcome along the score. With `fitted=False`, the bins alone."""

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "outcome", fitted)
