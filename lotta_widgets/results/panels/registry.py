"""What a panel is given, what it returns, and how it is registered."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from lotta_widgets.common import arguments
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import FIRST_STAGE
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import Terms
from lotta_widgets.results import compliers
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.marks import Mark
from lotta_widgets.results.result import Result

Range: TypeAlias = tuple[float, float]

# An axis stays put until what it shows fills less than this share of it.
_LEAST_FILL = 0.35
_BOTH = "cutoff = guideline"


@dataclass(frozen=True)
class Scene:
    """All that a panel may show.

    Attributes:
        span: The scores to show.
        cutoff: The cutoff interval to shade. On a screen it may be ahead of the result's.
        trim: Likewise.
        donut: Likewise, its radius.
        fitted: Whether the curves go over the binned data.
        both_models: Whether to overlay the fit of take-up alone.
        in_print: Whether it is a figure of the result, with no slider to keep its axes still for.
        per_side: In print, the bins that were asked for below the cutoff and above it.
        adjusted: In print, whether the outcome is net of its covariates.
        x: The range that the horizontal axis has now, if it is on a screen.
        y: That of the vertical one.
    """

    study: Study
    result: Result | None
    pins: tuple[Result, ...] = ()
    span: Range = (0.0, 0.0)
    cutoff: Range = (0.0, 0.0)
    trim: Range | None = None
    donut: float = 0.0
    n_bins: int = 50
    fitted: bool = True
    both_models: bool = False
    in_print: bool = False
    per_side: tuple[int, int] | None = None
    adjusted: bool = False
    x: Range | None = field(default=None, compare=False)
    y: Range | None = field(default=None, compare=False)

    @classmethod
    def of(cls, result: Result, bins: Any = None, adjusted: bool = False) -> "Scene":
        """A result for print, over the rows that it was fitted to. See `Fit.plot`."""
        design, per_side = result.design, None
        if bins is not None:
            pair = arguments.pair(bins, "bins") if arguments.is_sequence(bins) else (bins, bins)
            below, above = (min(arguments.whole(n, "bins", 1), design.n_rows) for n in pair)
            per_side = below, above
        if adjusted and not (
            design.models_outcome and (design.adjust or design.rows.site is not None)
        ):
            raise LottaError(
                "This fit adjusts for nothing, so it has no adjusted outcome. Name the covariates "
                "in Study(..., adjust=[...])."
            )
        return cls(
            result.study,
            result,
            span=(design.limits.lowest, design.limits.highest),
            cutoff=(design.support.low, design.support.high),
            donut=result.settings.donut,
            n_bins=sum(per_side) if per_side else cls.n_bins,
            both_models=bool(result.treatment_only),
            in_print=True,
            per_side=per_side,
            adjusted=bool(adjusted),
        )

    @property
    def hole(self) -> Range | None:
        """The scores in the donut, around the cutoff that is known or most probable."""
        known = self.cutoff[0] == self.cutoff[1]
        if not self.donut or not (known or self.result):
            return None
        centre = self.result.modal_cutoff if self.result and not known else self.cutoff[0]
        return centre - self.donut, centre + self.donut

    def pinned(self) -> Iterator[tuple[str, Result]]:
        """Each pin's name, which is also its role and its label."""
        return ((f"pin {place}", pin) for place, pin in enumerate(self.pins, 1))

    def cover(self, held: Range | None, low: float, high: float, room: Range) -> Range:
        """A range that shows `low` to `high`: the one held if it will do, or one with `room`."""
        if held and held[0] <= low and high <= held[1]:
            moving = self.result is not None and self.result.status != "done"
            if moving or high - low > _LEAST_FILL * (held[1] - held[0]):
                return held
        return low - room[0] * (high - low), high + room[1] * (high - low)


class Plot(NamedTuple):
    """Marks by name, the ranges of the axes, a remark, and the least y that gets a tick."""

    marks: dict[str, Mark]
    x: Range | None = None
    y: Range | None = None
    note: str = ""
    floor: float = -math.inf


Plotter: TypeAlias = Callable[[Scene], Plot]


class Panel(NamedTuple):
    """What `panel` was told."""

    title: str
    step: int
    x: str
    y: str
    needs: set[str]
    plotter: Plotter

    @property
    def on_score(self) -> bool:
        return "{score}" in self.x

    def labels(
        self, study: Study, settings: Settings, adjusted: bool = False
    ) -> tuple[str, str, str]:
        """The title and the axes, as plain text that holds the user's words as they are."""
        terms = Terms.of(study, settings)
        kind, outcome, called = terms.kind, terms.outcome, study.called

        def summarised(column: str | None, before: str, after: str) -> str:
            """A label is a phrase of its own, with a capital, so it leads."""
            title = study.record.title(column)
            return f"{before} {column}" if title == column else f"{title} ({after})"

        share = "Share treated"
        if study.treatment_type == "dose":
            share = summarised(study.treatment, "Mean", "mean")
        elif study.treatment:
            share = summarised(study.treatment, "Share given", "share")
        mean = summarised(study.outcome, "Mean", "mean")
        mean = ("Share lasting past the horizon" if study.event else mean) + ", adjusted" * adjusted
        names = {
            "score": called.score,
            "time": called.outcome,
            "outcome": outcome if study.outcome else "outcome",
            "mean": mean,
            "who": "Dose" if study.treatment_type == "dose" else "Take-up: who is treated",
            "treated": share,
            "first_stage": FIRST_STAGE.label_in(kind),
            "change": "Jump in take-up, as a share of people"
            if kind.has_compliers
            else f"{kind.change.capitalize()} in {called.treatment}",
        }
        return self.title.format(**names), self.x.format(**names), self.y.format(**names)

    def plot(self, scene: Scene) -> Plot:
        plot, stated = self.plotter(scene), scene.study.record.facts.guideline
        if self.on_score and stated is not None and plot.x and plot.x[0] <= stated <= plot.x[1]:
            cutoff = plot.marks.get("cutoff")
            if cutoff is not None and cutoff.x[0] == stated:  # one line, and so one name
                plot.marks["cutoff"] = cutoff._replace(label=cutoff.label.replace("cutoff", _BOTH))
            else:
                plot.marks["guideline"] = marks.rule("guideline", stated, "guideline")
        return plot._replace(marks={name: one for name, one in plot.marks.items() if one.x.size})


PANELS: dict[str, Panel] = {}


def panel(title: str, step: int, x: str, y: str, *needs: str) -> Callable[[Plotter], Plotter]:
    """Register a function under its name.

    Args:
        title: In plain words.
        step: The section of the report that shows it.
        x: The axis's label. Here and in the title, `Panel.labels` fills in such as `{score}`.
        y: Likewise.
        *needs: The roles, the estimands or `"compliers"`, without which it shows nothing.
    """

    def register(plotter: Plotter) -> Plotter:
        PANELS[plotter.__name__] = Panel(title, step, x, y, set(needs), plotter)
        return plotter

    return register


def available(result: Result) -> list[str]:
    """The panels that have something to show for this result."""
    there = {*result.study.record.facts.roles, *(one.name for one in result.sources)}
    there |= set() if compliers.refusal(result) else {"compliers"}
    return [name for name, one in PANELS.items() if one.needs <= there]
