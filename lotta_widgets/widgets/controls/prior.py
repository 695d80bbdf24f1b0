"""The shape of the cutoff's prior."""

from dataclasses import replace
from typing import Any

import ipywidgets

from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.state import track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.track import Span, Track
from lotta_widgets.widgets.view import display_if, row, text

_MEANINGS = {
    "uniform": "Every cutoff in the interval is as likely beforehand",
    "beta": "A hump over the interval, shaped by a and b",
    "spike": "This mass on one value, and the rest spread evenly",
    "known": "The cutoff is given, not estimated",
}
_FIELDS = {"a": "beta", "b": "beta", "at": "spike", "mass": "spike"}


class PriorPicker(Control):
    """Uniform, Beta, a spike on one value, or a known cutoff. A sharp design or a kink hides it.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> picker = lw.widgets.PriorPicker(live)
        >>> live.cutoff = lw.CutoffPrior.beta(300, 399, 3, 3)  # the picker follows
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._interval: Span | None = None
        self._shape = ipywidgets.ToggleButtons(options=[(kind.title(), kind) for kind in _MEANINGS])
        self._on_input(self._shape, self._reshape)
        self._fields = {name: self._field(name) for name in _FIELDS}
        display_if(self, self._kind.locates_cutoff)
        self._meaning = text(classes="lotta-hint")
        title = text("<b>Cutoff prior</b>")
        self._show(row(title, self._shape, *self._fields.values(), self._meaning))

    def _field(self, name: str) -> Any:
        common = {"description": name, "style": {"description_width": "initial"}}
        if name == "at" and self._study.axis.is_date:
            field = ipywidgets.Text(continuous_update=False, layout={"width": "130px"}, **common)
        else:
            step = {"at": Track.of(self._study).step, "mass": 0.05}.get(name, 0.5)
            field = ipywidgets.FloatText(step=step, layout={"width": "110px"}, **common)
        self._on_input(field, lambda value: self._set(name, value))
        return field

    def _refresh(self) -> None:
        prior, axis = self.live.settings.cutoff, self._study.axis
        span = track.cutoff_span(self._study, self.live.settings)
        kind = "known" if span.low == span.high else getattr(prior, "kind", "uniform")
        self._interval = self._interval if kind == "known" else span
        self._meaning.value = _MEANINGS.get(kind, "")
        with self._echo():
            self._shape.value = kind if kind in _MEANINGS else None
            for name, field in self._fields.items():
                display_if(field, kind == _FIELDS[name])
                if kind == _FIELDS[name] and isinstance(prior, CutoffPrior):
                    value = (
                        axis.to_number(prior.at, "spike") if name == "at" else getattr(prior, name)
                    )
                    field.value = axis.format(value) if isinstance(field.value, str) else value

    def _set(self, name: str, value: Any) -> None:
        if not isinstance(prior := self.live.settings.cutoff, CutoffPrior):
            return  # typed just as the shape changed
        prior = replace(prior, **{name: value})
        # The constructors check their own arguments.
        if prior.kind == "beta":
            self.live.cutoff = CutoffPrior.beta(prior.low, prior.high, prior.a, prior.b)
        else:
            self.live.cutoff = CutoffPrior.spike(
                prior.low, prior.high, at=prior.at, mass=prior.mass
            )

    def _reshape(self, kind: str) -> None:
        study, live = self._study, self.live
        span = (
            self._interval or track.feasible_span(study, live.settings) or track.score_span(study)
        )
        ends, favourite = (
            track.as_scores(study, span),
            study.axis.from_number(self._favourite(span)),
        )
        live.cutoff = {
            "uniform": ends,
            "beta": CutoffPrior.beta(*ends, 2, 2),
            "spike": CutoffPrior.spike(*ends, at=favourite, mass=0.9),
            "known": favourite,
        }[kind]

    def _favourite(self, span: Span) -> float:
        """The guideline if the interval holds it, and else its middle."""
        stated = self._study.record.facts.guideline
        if stated is not None and span.low <= stated <= span.high:
            return float(stated)
        return min(max(Track.of(self._study).nearest(sum(span) / 2), span.low), span.high)
