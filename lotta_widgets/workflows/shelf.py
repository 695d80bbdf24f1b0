"""The results of one study's analyses, filed under the choices that gave them.

A result can only be looked up by its own choices, so none can show under others.
"""

import time
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import takewhile
from threading import Event
from typing import Any, TypeAlias

from lotta_widgets.data import Study
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sites import Sites
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.model import registers
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import checks
from lotta_widgets.results.analysis import Analysis, Findings, Specification, Sweep
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import groups, sampling, searching, variations
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.groups import GroupFits

#: An unfinished fit, the groups' pooled sketches, or a register's sites so far.
Preview: TypeAlias = Fit | Groups | Sites | None
# More would hold up the fits themselves for longer than a preview is worth.
_MOST_SKETCHES = 12
_SECONDS_BETWEEN_MAPS = 0.3


class Shelf:
    """One thread fills it while others read. A string in a result's place says why there is none.

    The checks are run before a result is filed, and so not while a slider waits.
    """

    def __init__(self, study: Study) -> None:
        self.fits: dict[Specification, Fit | str] = {}
        self.groups: dict[tuple[Specification, ...], GroupFits | str] = {}
        self.sweeps: dict[Sweep, Variations | str] = {}
        self.sites: dict[Settings, Sites] = {}
        self._studies: dict[Label | None, Study] = {None: study}
        self._sketches: dict[Label | None, deque[Any]] = defaultdict(lambda: deque(maxlen=1))

    def study(self, group: Label | None) -> Study:
        """The same object on every thread, since views know their study by it."""
        if group not in self._studies:
            self._studies.setdefault(group, self._studies[None].subgroup(group))
        return self._studies[group]

    def with_study(self, study: Study) -> "Shelf":
        """For an equal study that has another origin."""
        other = Shelf(study)
        other.fits, other.groups, other.sweeps = self.fits, self.groups, self.sweeps
        other.sites = self.sites
        return other

    def identify(self, fit: Any, action: str) -> Specification:
        """Only a finished fit of this study, or of one of its groups, can be `action`."""
        if not isinstance(fit, Fit) or fit.status != "done":
            raise LottaError(f"Only a finished fit can be {action}. Wait for it first.")
        record, whole = fit.study.record, self.study(None)
        if record.stack and not whole.record.stack:
            raise LottaError(
                f"A register's fit cannot be {action} here. To vary it by the distance to the "
                "cutoff, open its study: Explorer(fit.study, cutoff=0)."
            )
        named = record.origin.subgroup
        group = named[1] if named and named[1] in whole.groups else None
        if not record.fits_as(self.study(group).record):
            raise LottaError("That fit is of another study, so it cannot share these panels.")
        return Specification(group, fit.settings)

    def file(self, fit: Any, action: str) -> Specification:
        self.fits[found := self.identify(fit, action)] = fit
        return found

    def file_stacked(self, analysis: Analysis, fit: Fit) -> None:
        assert fit.study.record.stack is not None
        self.fits[analysis.shown], self.sites[analysis.search] = fit, fit.study.record.stack.sites

    def file_groups(self, fits: GroupFits) -> None:
        members = tuple(Specification(*pair) for pair in fits._collection.asked.items())
        self.fits |= {one: fits.get(one.group) or fits.failures[one.group] for one in members}
        self.groups[members] = fits

    def take_in(self, saved: Findings) -> None:
        self.fits |= {one: Fit(result) for one, result in saved.fits.items()}
        self.sweeps |= saved.sweeps
        if saved.groups is not None:
            self.file_groups(GroupFits(saved.groups))
        if isinstance(shown := self.fits.get(saved.analysis.shown), Fit):
            shown._answers.update(saved.answers)
            if saved.analysis.register:
                self.file_stacked(saved.analysis, shown)

    def findings(self, analysis: Analysis) -> Findings | None:
        """Of an analysis that lacks nothing. None if it was refused."""
        fits = self.groups.get(analysis.members)
        pooled = fits._extended if isinstance(fits, GroupFits) else None
        others = (one for one in analysis.fits if not (pooled and one in analysis.members))
        results = {one: fit._extended for one in others if isinstance(fit := self.fits[one], Fit)}
        if pooled is None and (analysis.group is not None or analysis.shown not in results):
            return None
        swept = {one: v for one in analysis.sweeps if isinstance(v := self.sweeps[one], Variations)}
        assert isinstance(pooled, Groups | None)
        shown = self.fits.get(analysis.shown)
        answers = {**shown._answers} if isinstance(shown, Fit) else {}
        return Findings(analysis, pooled, results, swept, answers=answers)

    def beside_each(self, analysis: Analysis) -> dict[Label | None, list[Variations]]:
        """For each group that was fitted, what its section of a report compares it with."""
        found = {}
        for member in analysis.members:
            if isinstance(fit := self.fits.get(member), Fit):
                pins, sweeps = self.kept_with(analysis, member.group)
                found[member.group] = variations.beside(
                    fit._extended, [pin._extended for pin in pins], sweeps
                )
        return found

    def kept_with(
        self, analysis: Analysis, group: Label | None
    ) -> tuple[tuple[Fit, ...], list[Variations]]:
        """Those of a group's pins and sweeps that are at hand."""
        pins = (self.fits.get(one) for one in analysis.pins if one.group == group)
        sweeps = (self.sweeps.get(one) for one in analysis.sweeps if one.base.group == group)
        return (
            tuple(one for one in pins if isinstance(one, Fit)),
            [one for one in sweeps if isinstance(one, Variations)],
        )

    def without_refusals(self, analysis: Analysis) -> Analysis:
        """A pin or a sweep that was carried over to other data may turn out not to apply."""
        pins = tuple(one for one in analysis.pins if not isinstance(self.fits.get(one), str))
        sweeps = tuple(one for one in analysis.sweeps if not isinstance(self.sweeps.get(one), str))
        same = (pins, sweeps) == (analysis.pins, analysis.sweeps)
        return analysis if same else replace(analysis, pins=pins, sweeps=sweeps)

    def lacks(self, analysis: Analysis) -> bool:
        return (
            (analysis.by_group and analysis.members not in self.groups)
            or any(one not in self.fits for one in analysis.fits)
            or any(one not in self.sweeps for one in analysis.sweeps)
        )

    def fill(self, analysis: Analysis, cancel: Event) -> Iterator[Preview]:
        """Run all that it lacks. Yield the latest preview of what is on show, at each change."""
        single: Iterable[Preview] = ()
        if analysis.register:
            single = self._stack(analysis, cancel)
        elif analysis.has_single_fit:
            single = self._stream(analysis.shown, cancel)
        pooled = self._pool(analysis, cancel) if analysis.by_group else ()
        first = (pooled, single) if analysis.shows_all_groups else (single, pooled)
        for step in *first, self._run(analysis.fits, cancel), self._vary(analysis.sweeps, cancel):
            if not cancel.is_set():
                yield from step

    def compare(self, analysis: Analysis, cancel: Event) -> Iterator[None]:
        """Run the second fits that the checks need, and yield after each lot."""
        fit, fits = self.fits.get(analysis.shown), self.groups.get(analysis.members)
        if isinstance(fit, Fit) and not analysis.shows_all_groups:
            checks.run(fit._extend(cancel))
            yield
        if isinstance(fits, GroupFits) and not cancel.is_set():
            across.run(fits._extend(cancel))
            yield

    def keep_only(self, analyses: list[Analysis]) -> None:
        """Free the rest, which would come out the same again."""
        wanted: list[tuple[dict[Any, Any], set[Any]]] = [
            (self.fits, {one for each in analyses for one in each.fits}),
            (self.groups, {each.members for each in analyses}),
            (self.sites, {each.search for each in analyses}),
            (self.sweeps, {one for each in analyses for one in each.sweeps}),
        ]
        for filed, kept in wanted:
            for key in filed.keys() - kept:
                del filed[key]

    def _stream(self, wanted: Specification, cancel: Event) -> Iterator[Fit | None]:
        if wanted in self.fits:
            return
        try:
            study, last = self.study(wanted.group), self._sketches[wanted.group]
            with closing(sampling.stream(study, wanted.settings, cancel, last)) as results:
                for result in results:
                    if result.status == "done":
                        checks.run(result)
                        self.fits.setdefault(wanted, Fit(result))
                    else:
                        yield Fit(result)
        except LottaError as refusal:
            self.fits[wanted] = reason(refusal)
        yield None

    def _stack(self, analysis: Analysis, cancel: Event) -> Iterator[Sites | None]:
        if analysis.shown in self.fits:
            return
        study, search = self.study(None), analysis.search
        try:
            yield from self._search(search, cancel)
            if cancel.is_set():
                return
            stacked = registers.stack(
                study, self.sites[search], replace(analysis.settings, trim=None)
            )
            checks.run(result := sampling.finished(*stacked))
            self.fits.setdefault(analysis.shown, Fit(result))
        except LottaError as refusal:
            self.fits[analysis.shown] = reason(refusal)
        yield None

    def _search(self, wanted: Settings, cancel: Event) -> Iterator[Sites | None]:
        if wanted in self.sites:
            return
        study, due = self.study(None), 0.0
        with closing(searching.stream(study, searching.asked(study, wanted))) as previews:
            for sites in takewhile(lambda _: not cancel.is_set(), previews):
                if sites.is_finished:
                    self.sites[wanted] = sites
                    yield None
                elif (start := time.monotonic()) >= due:
                    yield sites
                    # Drawing a long list must not take more time than the search does.
                    due = time.monotonic() + max(
                        _SECONDS_BETWEEN_MAPS, 3 * (time.monotonic() - start)
                    )

    def _run(self, wanted: Iterable[Specification], cancel: Event) -> Iterator[None]:
        for one in wanted:
            if one in self.fits or cancel.is_set():
                continue
            try:
                if result := sampling.run(self.study(one.group), one.settings, cancel):
                    self.fits.setdefault(one, Fit(result))
            except LottaError as refusal:
                self.fits[one] = reason(refusal)
            yield

    def _sketch_all(self, members: tuple[Specification, ...], cancel: Event) -> Groups | None:
        if not 0 < sum(one not in self.fits for one in members) <= _MOST_SKETCHES:
            return None
        found = {one.group: self._sketch(one, cancel) for one in members if not cancel.is_set()}
        # A group's refusal, or the reason why none can be pooled, comes with the fits.
        with suppress(LottaError):
            sketched = groups.checked(self.study(None), dict(members)).answered(found)
            if not cancel.is_set() and sketched.results and list(sketched.entries()):
                return sketched
        return None

    def _sketch(self, wanted: Specification, cancel: Event) -> Result | str:
        if (filed := self.fits.get(wanted)) is not None:
            return filed if isinstance(filed, str) else filed._result
        try:
            study, last = self.study(wanted.group), self._sketches[wanted.group]
            with closing(sampling.stream(study, wanted.settings, cancel, last)) as results:
                result = next(results, None)
        except LottaError as refusal:
            return reason(refusal)
        if result and result.status == "done":  # it needed no sampler
            self.fits.setdefault(wanted, Fit(result))
        return result or "Cancelled."

    def _pool(self, analysis: Analysis, cancel: Event) -> Iterator[Groups | None]:
        members = analysis.members
        if sketch := self._sketch_all(members, cancel) if analysis.shows_all_groups else None:
            yield sketch
        for _ in self._run(members, cancel):
            yield sketch
        if members in self.groups or cancel.is_set():
            return
        try:
            planned = groups.checked(self.study(None), dict(members))
            fits = groups.gathered(planned, {one.group: self.fits[one] for one in members})
            across.run(fits._extended)
            self.groups[members] = fits
        except LottaError as refusal:
            self.groups[members] = reason(refusal)
        yield None

    def _vary(self, sweeps: Iterable[Sweep], cancel: Event) -> Iterator[None]:
        for one in (one for one in sweeps if one not in self.sweeps):
            try:
                if isinstance(base := self.fits[one.base], str):
                    raise LottaError(base)
                found = variations.run(variations.over(base._extended, one.over), cancel)
                if not found.is_finished:
                    return
                self.sweeps[one] = found
            except LottaError as refusal:
                self.sweeps[one] = reason(refusal)
            yield
