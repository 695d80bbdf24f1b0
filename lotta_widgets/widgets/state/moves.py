"""Move the cutoff or the trim as far as the other allows. Sliders and brushes share this."""

from dataclasses import replace

from lotta_widgets.errors import LottaError
from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.terms import kind_of
from lotta_widgets.widgets.state import track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.track import Span, Track


def move_cutoff(live: LiveFit, goal: Span) -> None:
    """Set the cutoff's interval, and keep the shape of its prior."""
    study, prior = live.study, live.settings.cutoff
    allowed, now = (
        track.feasible_span(study, live.settings),
        track.cutoff_span(study, live.settings),
    )
    if allowed is None:
        raise LottaError("The trim leaves no room for a cutoff. Widen it first.")
    if getattr(prior, "kind", None) == "weights":
        raise LottaError("This prior lists its own cutoffs. Choose another shape to move them.")
    positions = Track.of(study)
    stops = positions.inward(*allowed)
    low, high = (
        end if allowed.low <= end <= allowed.high else min(max(end, stops.low), stops.high)
        for end in goal
    )
    within = feasible.span(study.axis, *stops)
    reason = f"The cutoff must stay within {within}, to leave rows on both sides."
    if now.low == now.high:
        live.cutoff = study.axis.from_number(
            low if goal.low == goal.high else positions.nearest((low + high) / 2)
        )
    else:
        if isinstance(prior, CutoffPrior) and prior.kind == "spike":
            at = study.axis.to_number(prior.at, "cutoff")
            if not low <= at <= high:
                low, high = min(low, at), max(high, at)
                reason = f"The interval must hold the prior's spike at {study.axis.format(at)}."
        if low >= high:
            raise LottaError("The interval's lower end must stay below its upper end.")
        ends = track.as_scores(study, Span(low, high))
        live.cutoff = (
            replace(prior, low=ends[0], high=ends[1]) if isinstance(prior, CutoffPrior) else ends
        )
    if (low, high) != goal:
        live._notice = reason


def move_trim(live: LiveFit, goal: Span) -> None:
    """Set the trim. It stops before it would make the cutoff's interval infeasible."""
    study, settings = live.study, live.settings
    positions, whole = Track.of(study), track.score_span(study)
    goal = Span(
        max(goal.low, positions.below(whole.low)), min(goal.high, positions.above(whole.high))
    )
    analysis = live._analysis
    groups = analysis.followers("trim") if analysis.shows_all_groups else []
    trimmed = [analysis.of(label).settings for label in groups] or [settings]
    # Without a stated interval, the cutoff follows the trim.
    may_follow = kind_of(study, settings).locates_cutoff
    cutoffs = [
        track.cutoff_span(study, s) for s in trimmed if not (may_follow and s.cutoff is None)
    ]

    def fits(low: float, high: float) -> bool:
        room = track.feasible_span(
            study, replace(settings, trim=track.as_scores(study, Span(low, high)))
        )
        return room is not None and all(room.low <= c.low and c.high <= room.high for c in cutoffs)

    low, high = goal
    if not fits(low, high):
        now = track.trim_span(study, settings)
        start = now if fits(*now) else whole
        low = positions.farthest(start.low, goal.low, lambda end: fits(end, start.high))
        high = positions.farthest(start.high, goal.high, lambda end: fits(low, end))
    untrimmed = low <= whole.low and whole.high <= high
    live.trim = None if untrimmed else track.as_scores(study, Span(low, high))
    if (low, high) != goal:
        live._notice = (
            "The trim stops here, because the model needs rows on both sides of the cutoff "
            "interval. To trim further, narrow that interval."
        )
