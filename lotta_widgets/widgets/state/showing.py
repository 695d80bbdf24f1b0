"""What is on show: a function of one analysis, and of the results that are filed for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from lotta_widgets.data import Study
from lotta_widgets.data.sites import Sites
from lotta_widgets.results.analysis import Analysis
from lotta_widgets.results.collection import Collection, Variations
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import variations
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.shelf import Preview, Shelf

State: TypeAlias = Literal["empty", "sketch", "sampling", "done", "error"]


class Single(NamedTuple):
    """The one fit that the panels draw.

    Attributes:
        result: That of `fit`, with the second fits that it had at this moment.
    """

    state: State = "empty"
    fit: Fit | None = None
    result: Result | None = None
    stale: bool = False
    error: str = ""


class Pooling(NamedTuple):
    """The fits of all groups: finished, refused, or so many `done` behind a `sketch`."""

    fits: GroupFits | None = None
    result: Collection | None = None
    error: str = ""
    done: int = 0
    sketch: Groups | None = None


class Finished(NamedTuple):
    """What there is to report. `fit` is None where all groups show."""

    fit: Fit | None
    groups: GroupFits | None
    varied: list[Variations]


@dataclass(frozen=True)
class Showing:
    """Each change replaces it whole, so no reader can see half of one.

    Attributes:
        study: The whole one, or the group on show.
        pins: Those of that study, as are the `sweeps`.
        settled: Whether nothing more is on its way, but for the checks' second fits.
        sites: A register's cutoffs under the present settings, as far as they are known.
        failure: Why work on it stopped, if that was no refusal.
    """

    analysis: Analysis | None = None
    study: Study | None = None
    single: Single = field(default_factory=Single)
    pooling: Pooling = field(default_factory=Pooling)
    pins: tuple[Fit, ...] = ()
    sweeps: Mapping[str, Variations] = field(default_factory=dict)
    settled: bool = True
    failure: str = ""
    sites: Sites | None = None

    def then(self, analysis: Analysis, shelf: Shelf, preview: Preview, failure: str) -> "Showing":
        """The next. `preview` is of that analysis, and `failure` why work on it has stopped."""
        study = shelf.study(analysis.group)
        sketch = preview if isinstance(preview, Groups) else None
        sites = shelf.sites.get(analysis.search) if analysis.register else None
        sites = sites or (preview if isinstance(preview, Sites) else None)
        preview = preview if isinstance(preview, Fit) else None
        pooling = _pooling(analysis, shelf, sketch, failure)
        is_alike = self.analysis is not None and self.analysis.register == analysis.register
        earlier = self.single.fit if study is self.study and is_alike else None
        pins, sweeps = shelf.kept_with(analysis, analysis.shown.group)
        if analysis.has_single_fit:
            single = _single(shelf.fits.get(analysis.shown) or failure or preview, earlier)
        else:
            state: State = "done" if pooling.fits else "error" if pooling.error else "sampling"
            single = Single(state, error=pooling.error)
        settled = bool(failure) or not shelf.lacks(analysis)
        by_name = {one.over: one for one in sweeps}
        return Showing(analysis, study, single, pooling, pins, by_name, settled, failure, sites)

    @cached_property
    def cutoffs(self) -> Cutoffs | None:
        if self.sites is None or self.study is None or not self.sites.is_finished:
            return None
        return Cutoffs(Register(self.study, self.sites))

    def finished(self) -> Finished | None:
        if self.analysis is None or not self.settled:
            return None
        fit, fits = self.single.fit, self.pooling.fits
        if fit is None or self.single.state != "done" or self.analysis.shows_all_groups:
            return Finished(None, fits, []) if fits else None
        return Finished(fit, fits, self.beside(fit))

    def beside(self, fit: Fit) -> list[Variations]:
        pins = [pin._extended for pin in self.pins]
        return variations.beside(fit._extended, pins, self.sweeps.values())


def _single(found: Fit | str | None, earlier: Fit | None) -> Single:
    """Until there is a fit, the one before stays, so that nothing blanks."""
    if isinstance(found, Fit):
        states: dict[str, State] = {"sketch": "sketch", "partial": "sampling", "done": "done"}
        return Single(states[found.status], found, found._extended)
    result = None if earlier is None else earlier._extended
    return Single("error" if found else "sketch", earlier, result, bool(earlier), found or "")


def _pooling(analysis: Analysis, shelf: Shelf, sketch: Groups | None, failure: str) -> Pooling:
    if not analysis.by_group:
        return Pooling()
    if isinstance(found := shelf.groups.get(analysis.members), GroupFits):
        return Pooling(found, found._extended)
    if error := found or failure:
        return Pooling(error=error)
    return Pooling(done=sum(one in shelf.fits for one in analysis.members), sketch=sketch)
