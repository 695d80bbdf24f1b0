"""A plain output beside the explorer's, which is what a saved notebook keeps of it.

A notebook does not keep a widget. So this output holds the last finished result, and a style
inside the explorer hides it for as long as that is on the page.
"""

import base64
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from threading import Event, Lock
from typing import Any, NamedTuple

from IPython.display import display, update_display

from lotta_widgets.outputs import still
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.panels import Scene
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.state.worker import Worker
from lotta_widgets.workflows.fit import Fit

# A hand that moves on at once should not have to wait for matplotlib.
_CALM_SECONDS = 0.5
_NOTHING = "The explorer had no finished fit yet. Run this cell to start it."


class Subject(NamedTuple):
    """A finished fit, and what was kept beside it."""

    fit: Fit
    varied: list[Variations]
    code: str


class _Outdated(Exception):
    """The explorer has moved on."""


class Snapshot:
    """Nothing is drawn until `show` has been called."""

    def __init__(self, subject: Callable[[], Subject | None]) -> None:
        self._subject, self._name = subject, f"lotta-snapshot-{secrets.token_hex(6)}"
        self._worker, self._drawing, self.is_shown = Worker("snapshot"), Lock(), False
        self._bundle = self._wrapped(f"<p>{_NOTHING}</p>") | {"text/plain": _NOTHING}
        self._picture: tuple[object, bytes] = None, b""
        hidden = f".{self._name}, .jp-OutputArea-child:has(> * > .{self._name})"
        self.style = f"<style>{hidden} {{ display: none !important; }}</style>"

    def show(self) -> None:
        display(self._bundle, raw=True, display_id=self._name)
        self.is_shown = True
        self.follow()

    def follow(self) -> None:
        """Bring the output up to date, soon."""
        self._worker.cancel()
        if self.is_shown and (subject := self._subject()):
            self._worker.submit(partial(self._draw, subject, _CALM_SECONDS * hosts.streams()))

    def catch_up(self) -> None:
        """The same, before returning."""
        self._worker.cancel()
        if self.is_shown and (subject := self._subject()):
            self._draw(subject, 0, Event())

    def close(self) -> None:
        self._worker.close(wait=False)

    def _draw(self, subject: Subject, delay: float, cancel: Event) -> None:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        def pause() -> None:
            if cancel.is_set():
                raise _Outdated

        cancel.wait(delay)
        result = subject.fit._extended
        with self._drawing, suppress(_Outdated):
            pause()
            drawn = result.draws, result.sampled  # the parametric curves may arrive later
            if self._picture[0] != drawn:
                scene = replace(Scene.of(result), both_models=False)
                self._picture = drawn, figures.snapshot(scene, still.caption(result), pause)
            picture = base64.b64encode(self._picture[1]).decode()
            html = still.as_html(result, picture, subject.varied)
            html += "<details><summary>Code that rebuilds the explorer</summary>"
            html += f"<pre>{escape(subject.code)}</pre></details>"
            pause()
            plain = still.as_text(result)
            self._bundle = self._wrapped(html) | {"image/png": picture, "text/plain": plain}
            update_display(self._bundle, raw=True, display_id=self._name)

    def _wrapped(self, html: str) -> dict[str, Any]:
        return {"text/html": f'<div class="lotta-snapshot {self._name}">{html}</div>'}
