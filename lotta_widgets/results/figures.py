"""The panels in matplotlib, for print."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.results import palette, panels, wording

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

OVERVIEW = "overview"
_PANEL_INCHES = (5.0, 3.3)
_PRINT_DPI, _SCREEN_DPI = 300, 110
_PRINT_DRAWS = 4000
# A smaller bin would show single rows of the data, and mostly noise.
_LEAST_ROWS = 5


class _Figure(Figure):
    """Shows in a notebook even though pyplot, with its global state, never hears of it."""

    def _repr_png_(self) -> bytes:
        return image(self, "png", _SCREEN_DPI)


def plot(fit: "Fit", name: str, ax: Any = None) -> Figure:
    """Draw one panel, or the overview."""
    offered = panels.available(fit)
    if name == OVERVIEW and ax is None:
        return _overview(
            fit, [name for name in offered if name not in ("score", "effect_by_cutoff")]
        )
    if name not in offered:
        raise LottaError(
            f"This fit has no panel {name!r}{' for one Axes' * (name == OVERVIEW)}. "
            f"Choose from {listing([*offered, OVERVIEW], 'or')}."
        )
    if ax is None:
        ax = _Figure(_PANEL_INCHES, layout="constrained").add_subplot()
    _draw(fit, name, ax)
    return ax.figure  # type: ignore[no-any-return]


def image(figure: Figure, kind: str, dpi: int = _PRINT_DPI) -> bytes:
    """A figure as the bytes of a PNG, SVG or PDF file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white")
    return buffer.getvalue()


def _overview(fit: "Fit", names: list[str]) -> Figure:
    curves = [name for name in names if name in ("takeup", "outcome")]
    rows = curves, [name for name in names if name not in curves]
    figure = _Figure((10, 6.2), layout="constrained")
    for row, part in zip(rows, figure.subfigures(2, squeeze=False)[:, 0], strict=True):
        for name, ax in zip(row, part.subplots(1, len(row), squeeze=False)[0], strict=True):
            _draw(fit, name, ax)
    return figure


def _draw(fit: "Fit", name: str, ax: Axes) -> None:
    draw = {"takeup": _curve, "outcome": _curve, "score": _score, "effect_by_cutoff": _boxes}
    draw.get(name, _posterior)(fit, name, ax)
    labels = panels.labels(fit.study, name)
    ax.set_title(labels.title, loc="left", fontsize=11, fontweight="bold")
    ax.set_xlabel(labels.x, parse_math=False, usetex=False)
    ax.set_ylabel(labels.y, parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    if name not in ("effect", "compliance"):
        _score_axis(fit, ax)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize=8)
    if caution := wording.caution(fit):
        ax.set_title(caution.partition(":")[0], loc="right", color=palette.GUIDELINE)


def _score_axis(fit: "Fit", ax: Axes) -> None:
    axis, (low, high) = fit.study.axis, ax.get_xlim()
    if axis.is_date:
        ticks = panels.score_ticks(axis, low, high, 5)
        ax.set_xticks(list(ticks), list(ticks.values()))
    else:
        whole = axis.step is not None and float(axis.step).is_integer()
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))
    if fit.study.guideline is not None:
        guideline = axis.to_number(fit.study.guideline, "guideline")
        if low <= guideline <= high:
            ax.axvline(guideline, color=palette.GUIDELINE, ls=":", lw=1.2, label="Guideline")


def _curve(fit: "Fit", name: str, ax: Axes) -> None:
    limits = fit.design.limits
    bins = panels.binned(
        fit.study, name, cutoff=fit.modal_cutoff, span=(limits.lowest, limits.highest)
    )
    assert bins is not None
    shown = bins.rows >= _LEAST_ROWS
    sizes = 6 + 24 * bins.rows[shown] / bins.rows.max()
    ax.scatter(bins.score[shown], bins.mean[shown], sizes, palette.DATA, lw=0, label="Binned data")
    if band := panels.band(fit, name, _PRINT_DRAWS):
        ax.fill_between(
            band.score, band.low, band.high, color=palette.FIT, alpha=palette.BAND_OPACITY, lw=0
        )
        ax.plot(band.score, band.median, color=palette.FIT, label="Median, 95% band")


def _score(fit: "Fit", name: str, ax: Axes) -> None:
    limits = fit.design.limits
    bars = panels.score_histogram(fit.study, span=(limits.lowest, limits.highest))
    ax.stairs(bars.height, bars.edges, fill=True, color=palette.DATA, alpha=0.7)


def _posterior(fit: "Fit", name: str, ax: Axes) -> None:
    bars = panels.histogram(fit, name)
    assert bars is not None
    alone = fit.treatment_fit and panels.histogram(fit.treatment_fit, name, bars.edges)
    label = "Joint model" if alone else None
    ax.stairs(bars.height, bars.edges, fill=True, color=palette.FIT, alpha=0.7, label=label)
    if alone:
        ax.stairs(
            alone.height, bars.edges, color=palette.TREATMENT_MODEL, lw=1.3, label="Treatment model"
        )
    if bars.prior is not None:
        ax.stairs(
            bars.prior, bars.edges, color=palette.PRIOR, ls="--", baseline=None, label="Prior"
        )
    if name == "compliance":
        ax.axvline(fit.settings.eta, color=palette.PRIOR, ls="--", label="η")
        ax.set_xlim(0, 1)
    row = fit.estimates[name]
    if name != "cutoff":
        level = [-0.04 * bars.height.max()] * 2
        ax.plot([row.hdi_low, row.hdi_high], level, color=palette.FIT, lw=3, label="95% interval")


def _boxes(fit: "Fit", name: str, ax: Axes) -> None:
    boxes = panels.effect_by_cutoff(fit)
    assert boxes is not None
    x, width = boxes.cutoff, 0.7 * boxes.width
    floor, height = boxes.floor()
    ax.bar(
        x,
        height,
        0.95 * boxes.width,
        floor,
        color=palette.DATA,
        alpha=0.5,
        label="Cutoff's posterior",
    )
    ax.vlines(x, boxes.low, boxes.high, color=palette.FIT, lw=1)
    middle = boxes.upper_quartile - boxes.lower_quartile
    ax.bar(
        x, middle, width, boxes.lower_quartile, color=palette.FIT, label="50% and 95% of the effect"
    )
    ax.hlines(boxes.median, x - width / 2, x + width / 2, color="white", zorder=3)
    ax.set_ylim(floor, floor + 1.25 * np.max(boxes.high - floor))
