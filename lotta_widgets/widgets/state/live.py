"""An analysis as traits and methods. It refits itself in the background."""

from dataclasses import replace
from threading import Condition, Event
from typing import Any

import pandas as pd
import traitlets

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Score
from lotta_widgets.common.printing import printable_table
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.settings import Cutoff, Model, Priors, Settings
from lotta_widgets.outputs import palette
from lotta_widgets.results.analysis import Analysis, Sweep, is_by_label
from lotta_widgets.results.collection import EVERYTHING, Variations
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.state.showing import Finished, Showing, State
from lotta_widgets.widgets.state.store import Store
from lotta_widgets.widgets.state.traits import Choice, Shown
from lotta_widgets.workflows import analyses, parts, variations
from lotta_widgets.workflows.fit import Fit

_DEFAULT = Settings()


class LiveFit(traitlets.HasTraits):
    """A study and its settings, which are refitted on a background thread whenever they change.

    Every setting of `fit` is a trait that you can assign. A value that can never be right is
    refused at once; one that does not suit the others puts the `state` to `"error"`.

    Args:
        study: The data, or a finished `Fit`, which is shown without sampling.
        **settings: As for `fit`.

    Attributes:
        fit: The latest fit, be it a sketch, partial or whole.
        state: `"empty"`, `"sketch"`, `"sampling"`, `"done"` or `"error"`.
        stale: Whether `fit` belongs to earlier settings.
        error: In the state `"error"`, why.
        pins: Finished fits that every panel overlays.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> live.pin(live.wait())
        >>> live.update(eta=0.1, trim=(200, 500))
        >>> live.wait().settings.trim
        (200, 500)
        >>> live.undo()
        >>> live.eta, len(live.pins)
        (0.2, 1)
        >>> live.redo()
        >>> live.unpin(live.pins[0])
        >>> list(live.sweep("model")["model"].unique())
        ['joint', 'cut']
        >>> live.close()
    """

    cutoff = Choice[Cutoff](_DEFAULT.cutoff)
    eta = Choice[float](_DEFAULT.eta)
    trim = Choice[tuple[Score, Score] | None](_DEFAULT.trim)
    model = Choice[Model](_DEFAULT.model)
    priors = Choice[Priors](_DEFAULT.priors)
    draws = Choice[int](_DEFAULT.draws)
    chains = Choice[int](_DEFAULT.chains)
    seed = Choice[int | None](_DEFAULT.seed)
    curves = Choice[str | None](_DEFAULT.curves)
    donut = Choice[float](_DEFAULT.donut)
    kink = Choice[bool](_DEFAULT.kink)
    horizon = Choice[float | None](_DEFAULT.horizon)

    # The first two are None until there is one.
    study = Shown[Any](lambda now: now.study)
    fit = Shown[Any](lambda now: now.single.fit)
    stale = Shown[bool](lambda now: now.single.stale)
    error = Shown[str](lambda now: now.single.error)
    state = Shown[State](lambda now: now.single.state)
    pins = Shown[tuple[Fit, ...]](lambda now: now.pins)
    _varied = Shown[dict[str, Variations]](lambda now: now.sweeps)

    # Views follow these counters, and so redraw once for changes that belong together.
    _result_version = traitlets.Int(0)
    _curves_version = traitlets.Int(0)
    _settings_version = traitlets.Int(0)
    _analysis_version = traitlets.Int(0)
    # Why the last action was refused or cut short, and the views that are at work.
    _notice = traitlets.Unicode("")
    _jobs: Any = traitlets.Any(frozenset())

    def __init__(self, study: Study | Fit, **settings: Any) -> None:
        self._start_idle()
        super().__init__()
        if isinstance(study, Fit):
            self._store.open(analyses.of_fit(study, settings))
        else:
            self._store.open(analyses.of_study(study, settings, by_group=False))

    @property
    def settings(self) -> Settings:
        """The present settings."""
        analysis = self._store.showing.analysis
        return self._first_settings if analysis is None else analysis.shown.settings

    def update(self, **settings: Any) -> None:
        """Change several settings, and refit once."""
        settings = analyses.seeded(settings)
        if self.study is None:
            self._keep_for_later(settings)
            return
        with self._changed:
            self._store.commit(self._analysis.changed(**settings), settings)

    def wait(self, timeout: float | None = None) -> Fit:
        """The finished fit for the present settings. It equals `fit`'s for the same seed.

        Raises:
            LottaError: If there will be none.
            TimeoutError: If `timeout` seconds pass first.
        """
        with self._changed:
            self._settle(timeout)
            if self.state == "done":
                return self.fit or self._store.showing.pooling.fits  # type: ignore[return-value]
            raise self._why_unfinished()

    def pin(self, fit: Fit | None = None) -> None:
        """Keep a finished fit, by default the present one, and overlay it on every panel."""
        with self._changed:
            new = self._store.shelf.file(fit or self._finished_fit, "pinned")
            pins = self._analysis.pins
            if new in pins:
                return
            if sum(pin.group == new.group for pin in pins) == palette.MOST_PINS:
                raise LottaError(f"Only {palette.MOST_PINS} fits can be pinned. Remove one first.")
            self._store.commit(replace(self._analysis, pins=(*pins, new)))

    def unpin(self, fit: Fit) -> None:
        """Remove a pin."""
        with self._changed:
            if self.study is not None:
                filed = self._store.shelf.fits
                kept = tuple(pin for pin in self._analysis.pins if filed.get(pin) is not fit)
                self._store.commit(replace(self._analysis, pins=kept))

    def undo(self) -> None:
        """Take back the last change: of settings, pins, sweeps, group or data. A drag is one."""
        self._store.undo()

    def redo(self) -> None:
        """Make the change again that `undo` took back."""
        self._store.redo()

    def sweep(self, setting: str, fit: Fit | None = None) -> pd.DataFrame:
        """Refit over a range of one setting, and keep that for the screen and the report.

        Args:
            setting: `"eta"`, `"trim"`, `"cutoff"`, `"model"`, `"curves"`, `"donut"` or
                `"horizon"`.
            fit: The finished fit to vary. By default the present one.

        Returns:
            A row per value and kind of `curves`, with the effect or else the first stage.
        """
        base = fit or self.wait()
        self._store.shelf.identify(base, "varied")
        found = variations.run(variations.over(base._extended, setting), Event())
        self._keep(base, found)
        return printable_table(variations.table(found))

    def sensitivity(self, fit: Fit | None = None) -> pd.DataFrame:
        """As `sweep`, for every mix of the paper's step 3: the specification curve.

        Examples:
            >>> live = lw.widgets.LiveFit(lw.datasets.scenario("1A", n=2000), seed=1)
            >>> bool((live.sensitivity()["median"] > 0).all())
            True
        """
        return self.sweep(EVERYTHING, fit)

    def close(self) -> None:
        """Stop fitting for good, and end the background thread."""
        self._store.close(wait=True)

    @property
    def _changed(self) -> Condition:
        """The lock under which all changes are made, and views redraw."""
        return self._store.lock

    @property
    def _analysis(self) -> Analysis:
        return self._store.analysis

    @property
    def _result(self) -> Result | None:
        """That of the fit on show, with any second fits."""
        return None if self.fit is None else self.fit._extended

    @property
    def _finished_fit(self) -> Fit | None:
        return self.fit if self.state == "done" else None

    @property
    def _used(self) -> Settings:
        """The present settings, with their defaults filled in as soon as a fit has done so."""
        return self.settings if self.fit is None or self.stale else self.fit.settings

    def _finished(self) -> Finished | None:
        return self._store.showing.finished()

    def _start_idle(self) -> None:
        self._store, self._first_settings = Store(self._announce, self._paint), _DEFAULT

    def _settle(self, timeout: float | None) -> None:
        if not self._store.settle(timeout):
            raise TimeoutError(f"The fit did not finish in {timeout} seconds, and goes on.")

    def _why_unfinished(self) -> LottaError:
        reason = "It was closed first." if self._store.closed else "Choose a study first."
        showing = self._store.showing
        error = self.error or showing.pooling.error or showing.failure
        return LottaError(error or f"There is no finished fit. {reason}")

    def _keep(self, base: Fit, found: Variations) -> None:
        with self._changed:
            sweep = Sweep(found.over, self._store.shelf.file(base, "varied"))
            self._store.shelf.sweeps.setdefault(sweep, found)
            self._store.commit(self._analysis.swept(sweep))

    def _split_by(self, wanted: Any) -> None:
        """A column, a column and its bins, or None."""
        with self._changed:
            analysis, split = self._analysis, None
            if wanted is not None:
                given = arguments.pair(wanted, "by") if arguments.is_sequence(wanted) else [wanted]
                split = parts.split(analysis.study, *given)
            self._store.commit(replace(analysis, split=split))

    def _keep_for_later(self, settings: dict[str, Any]) -> None:
        """They serve the first study that is chosen."""
        if any(map(is_by_label, settings.values())):
            raise LottaError("Settings for each group need a Study whose group is named.")
        before = self._first_settings.keywords()
        self._first_settings = Settings.from_keywords(**before | settings)
        for name in settings:
            self._notify(name, before[name], getattr(self, name))

    def _choice(self, name: str, analysis: Analysis | None) -> Any:
        return getattr(self._first_settings, name) if analysis is None else analysis.value(name)

    def _choose(self, name: str, value: Any) -> None:
        self.update(**{name: value})

    def _announce(self, before: Showing, now: Showing) -> None:
        old, new = before.analysis, now.analysis
        if old is not new:
            self._notice = ""
            self._follow_analysis(before)
        for name, trait in self.traits().items():
            if isinstance(trait, Shown):
                self._notify(name, trait.read(before), trait.read(now))
            elif isinstance(trait, Choice) and old is not new:
                self._notify(name, self._choice(name, old), self._choice(name, new))
        if now.failure not in ("", before.failure, now.single.error):
            self._notice = now.failure
        redrawn = before.single != now.single
        if redrawn or any(
            getattr(before, n) != getattr(now, n) for n in ("pooling", "settled", "sites")
        ):
            self._result_version += 1
        if redrawn and (now.single.stale or now.single.state != "sketch"):
            self._paint()
        if old is not new:
            self._settings_version += _settings_of(old) != _settings_of(new)
            self._analysis_version += 1

    def _follow_analysis(self, before: Showing) -> None:
        """Called on each new analysis, before any view hears of it."""

    def _paint(self) -> None:
        self._curves_version += 1

    def _notify(self, name: str, old: Any, new: Any) -> None:
        if old != new:
            change = {"name": name, "old": old, "new": new, "owner": self, "type": "change"}
            self.notify_change(traitlets.Bunch(change))


def _settings_of(analysis: Analysis | None) -> Analysis | None:
    return analysis and replace(analysis, pins=(), sweeps=(), split=None)
