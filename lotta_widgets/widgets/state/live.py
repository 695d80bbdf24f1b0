"""Settings that refit themselves in the background."""

import secrets
import time
from collections import deque
from contextlib import closing
from functools import partial
from threading import Condition, Event
from types import MappingProxyType
from typing import Any

import pandas as pd
import traitlets

from lotta_widgets.common.printing import printable_table
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.preparation import check_scores, prepare, require_study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import palette
from lotta_widgets.results import checks
from lotta_widgets.results.collection import EVERYTHING, Variations
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.state.history import History
from lotta_widgets.widgets.state.worker import Worker, in_words
from lotta_widgets.workflows import sampling, variations
from lotta_widgets.workflows.fit import Fit

SETTINGS = tuple(Settings().keywords())
_STATES = {"sketch": "sketch", "partial": "sampling", "done": "done"}
_MOST_PAINT_SECONDS = 0.15


_TRAITS = {name: traitlets.Any(value) for name, value in Settings().keywords().items()}
_Settings: Any = type("_Settings", (traitlets.HasTraits,), _TRAITS | {"__module__": __name__})


class LiveFit(_Settings):  # type: ignore[misc]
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
        >>> live.unpin(live.pins[0])
        >>> list(live.sweep("model")["model"].unique())
        ['joint', 'cut']
        >>> live.close()
    """

    study: Any = traitlets.Any(None, read_only=True)
    fit: Any = traitlets.Any(None, read_only=True)
    state = traitlets.Enum(["empty", *_STATES.values(), "error"], "empty", read_only=True)
    stale = traitlets.Bool(False, read_only=True)
    error = traitlets.Unicode("", read_only=True)
    pins: Any = traitlets.Tuple(read_only=True)

    # Views follow these counters, and so redraw once for changes that belong together.
    _settings_version = traitlets.Int(0)
    _result_version = traitlets.Int(0)
    _curves_version = traitlets.Int(0)
    _notice = traitlets.Unicode("")
    # Finished sweeps and the specification curve, by what they vary; the views that are at work.
    _varied: Any = traitlets.Any(MappingProxyType({}))
    _jobs: Any = traitlets.Any(frozenset())

    def __init__(self, study: Study | Fit, **settings: Any) -> None:
        super().__init__()
        self._start_idle()
        self._begin(study, settings)

    @property
    def settings(self) -> Settings:
        """The present settings."""
        return Settings(**{name: getattr(self, name) for name in SETTINGS})

    def update(self, **settings: Any) -> None:
        """Change several settings, and refit once."""
        checked = {name: self._checked(name, value) for name, value in settings.items()}
        with self._changed:
            if self._assign(checked):
                self._restart()

    def wait(self, timeout: float | None = None) -> Fit:
        """The finished fit for the present settings. It equals `fit`'s for the same seed.

        Raises:
            LottaError: If there will be none.
            TimeoutError: If `timeout` seconds pass first.
        """
        with self._changed:
            if not self._changed.wait_for(lambda: self._closed or not self._running, timeout):
                raise TimeoutError(f"The fit did not finish in {timeout} seconds, and goes on.")
            if self.state == "done":
                return self.fit  # type: ignore[no-any-return]
            reason = "It was closed first." if self._closed else "Choose a study first."
            raise LottaError(self.error or f"There is no finished fit. {reason}")

    def pin(self, fit: Fit | None = None) -> None:
        """Keep a finished fit, by default the present one, and overlay it on every panel."""
        with self._changed:
            fit = self._own(fit or (self.fit if self.state == "done" else None), "pinned")
            if any(pin.settings == fit.settings for pin in self.pins):
                return
            if len(self.pins) == palette.MOST_PINS:
                raise LottaError(f"Only {len(self.pins)} fits can be pinned. Remove one first.")
            self.set_trait("pins", (*self.pins, fit))

    def unpin(self, fit: Fit) -> None:
        """Remove a pin."""
        with self._changed:
            self.set_trait("pins", tuple(pin for pin in self.pins if pin is not fit))

    def undo(self) -> None:
        """Go back to the settings before the last change. A whole drag counts as one."""
        with self._changed:
            if not self._history.steps:
                raise LottaError("There is no change to undo.")
            step = self._history.back()
            self._assign(step.settings.keywords())
            self._restart(step.fit)

    def sweep(self, setting: str, fit: Fit | None = None) -> pd.DataFrame:
        """Refit over a range of one setting, and keep that for the screen and the report.

        Args:
            setting: `"eta"`, `"trim"`, `"cutoff"`, `"model"`, `"curves"` or `"donut"`.
            fit: The finished fit to vary. By default the present one.

        Returns:
            A row per value and kind of `curves`, with the effect or else the first stage.
        """
        plan = variations.over(self._own(fit or self.wait(), "varied")._extended, setting)
        *_, found = variations.stream(plan, Event())
        self._keep(found)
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
        self._stop(wait=True)

    @property
    def _result(self) -> Result | None:
        """That of the fit on show, with any second fits."""
        return None if self.fit is None else self.fit._extended

    @property
    def _running(self) -> bool:
        return self.state in ("sketch", "sampling")

    @property
    def _used(self) -> Settings:
        """The present settings, with their defaults filled in as soon as a fit has done so."""
        return self.settings if self.fit is None or self.stale else self.fit.settings

    def _own(self, fit: Any, action: str) -> Fit:
        if not isinstance(fit, Fit) or fit.status != "done":
            raise LottaError(f"Only a finished fit can be {action}. Wait for it first.")
        if self.study is None or not fit.study.record.fits_as(self.study.record):
            raise LottaError("That fit is of another study, so it cannot share these panels.")
        return fit

    def _keep(self, found: Variations) -> None:
        with self._changed:
            others = {name: one for name, one in self._varied.items() if name != found.over}
            self._varied = others | {found.over: found}

    def _comparisons(self, fit: Fit) -> list[Variations]:
        """All that is kept beside a finished fit."""
        pins = [pin._extended for pin in self.pins]
        others = any(pin.settings != fit.settings for pin in pins)
        return [
            *self._varied.values(),
            *([variations.of_pins(fit._extended, pins)] if others else []),
        ]

    def _start_idle(self) -> None:
        self._history, self._last = History(), deque[Any](maxlen=1)
        self._changed, self._worker = Condition(), Worker("fit")
        self._closed = self._assigning = False

    def _stop(self, *, wait: bool) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._worker.close(wait=wait)

    def _begin(self, source: Study | Fit, settings: dict[str, Any]) -> None:
        """Take up a study. Settings that do not suit it are refused, and nothing changes."""
        saved = source if isinstance(source, Fit) else None
        study = source.study if isinstance(source, Fit) else source
        require_study(study)
        wanted = Settings.from_keywords(**(saved.settings.keywords() if saved else {}) | settings)
        used = prepare(study, wanted).settings
        model = "treatment" if study.outcome is None else wanted.model
        with self._changed:
            self._worker.cancel()
            self._history, self._last = History(), deque(maxlen=1)
            self.set_trait("state", "empty")
            for name, value in {"study": study, "fit": None, "pins": ()}.items():
                self.set_trait(name, value)
            self._varied = {}
            self._assign(wanted.keywords() | {"seed": used.seed, "model": model})
            self._restart(saved if saved and saved.settings in (wanted, used) else None)

    def _assign(self, settings: dict[str, Any]) -> bool:
        """Set traits without refitting, and say whether any changed."""
        changes = {name: value for name, value in settings.items() if getattr(self, name) != value}
        self._assigning = True
        try:
            with self.hold_trait_notifications():
                for name, value in changes.items():
                    setattr(self, name, value)
        finally:
            self._assigning = False
        return bool(changes)

    def _checked(self, name: str, value: Any) -> Any:
        settings = Settings.from_keywords(**{name: value})
        if self.study is not None:
            check_scores(self.study, settings)
        # A fixed seed keeps noise from passing for sensitivity.
        unseeded = name == "seed" and value is None
        return secrets.randbelow(2**31) if unseeded else getattr(settings, name)

    @traitlets.validate(*SETTINGS)
    def _validate_setting(self, proposal: Any) -> Any:
        return self._checked(proposal["trait"].name, proposal["value"])

    @traitlets.observe(*SETTINGS)
    def _on_setting(self, _: Any) -> None:
        with self._changed:
            if not self._assigning:
                self._restart()

    def _restart(self, saved: Fit | None = None) -> None:
        if self.study is None:
            return
        self._worker.cancel()
        settings = self.settings
        at_hand = [saved] if saved and saved.status == "done" else []
        at_hand += [pin for pin in self.pins if pin.settings == settings]
        finished = self.fit if self.state == "done" else None
        self._history.note(settings, finished, running=self._running)
        self._notice = ""
        if at_hand:
            self._publish(at_hand[0], "done")
        else:
            self._publish(self.fit, "sketch", stale=True)
        self._settings_version += 1
        if not at_hand:
            self._worker.submit(partial(self._work, self.study, settings, self._last))

    def _work(self, study: Study, settings: Settings, last: deque[Any], cancel: Event) -> None:
        try:
            start = time.monotonic()
            with closing(sampling.stream(study, settings, cancel, last)) as results:
                for fit in map(Fit, results):
                    if fit.status == "done":
                        checks.run(fit._extended)  # not while a slider waits for the lock
                    with self._changed:
                        if cancel.is_set():
                            return
                        self._publish(fit, _STATES[fit.status])
                    if fit.status == "sketch":
                        self._let_paint(time.monotonic() - start, cancel)
                    if cancel.is_set():
                        return
            self._compare_models(cancel)
        except BaseException as error:  # nobody could catch it on this thread
            with self._changed:
                if not cancel.is_set():
                    self._publish(self.fit, "error", stale=True, error=in_words(error))

    def _let_paint(self, sketching: float, cancel: Event) -> None:
        """The browser shares the cores, so it gets a pause for the posteriors, then the curves."""
        pause = min(sketching, _MOST_PAINT_SECONDS)
        if not cancel.wait(pause):
            with self._changed:
                self._curves_version += 1
            cancel.wait(pause / 2)

    def _compare_models(self, cancel: Event) -> None:
        """Run the second fit that the checks need, once the first is on show."""
        fit = self.fit
        if not cancel.is_set() and fit._extended.awaits_second_fit:
            checks.run(fit._extend(cancel))  # not while a slider waits for the lock
            with self._changed:
                if not cancel.is_set():
                    self._result_version += 1
                    self._curves_version += 1
                    self._changed.notify_all()

    def _request_comparison(self) -> None:
        """As `Fit.checks` would, for a fit that was opened or pinned without its second fit."""
        with self._changed:
            if (
                self.state == "done"
                and self.fit._extended.awaits_second_fit
                and self._worker.is_idle
            ):
                self._worker.submit(self._compare_models)

    def _publish(
        self, fit: Fit | None, state: str, *, stale: bool = False, error: str = ""
    ) -> None:
        try:
            with self.hold_trait_notifications():
                values = {"fit": fit, "stale": stale and bool(fit), "error": error, "state": state}
                for name, value in values.items():
                    self.set_trait(name, value)
            self._result_version += 1
            self._curves_version += stale or state != "sketch"
        finally:
            self._changed.notify_all()
