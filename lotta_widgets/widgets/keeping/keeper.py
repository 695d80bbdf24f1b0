"""Keeps the output beside one shown box up to date."""

import secrets
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from threading import Event, RLock
from typing import Any

import ipywidgets
from IPython import get_ipython
from IPython.display import display, update_display

from lotta_widgets.outputs.still import Block
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.keeping import page
from lotta_widgets.widgets.keeping.parts import Contents
from lotta_widgets.widgets.keeping.scribe import Scribe
from lotta_widgets.widgets.state.worker import Worker
from lotta_widgets.widgets.view import discard

# A hand that moves on at once should not have to wait for matplotlib.
_CALM_SECONDS = 0.5


class _Outdated(Exception):
    """The widgets have moved on."""


class Keeper:
    """Shows the output at once. Its words follow each finished result, and its drawings a pause.

    Attributes:
        frame: The widget to show next, which holds the box. None if a program runs the notebook:
            nobody could use it, and its reader would get dead controls in place of the result.
    """

    def __init__(self, box: Any) -> None:
        self._name = f"lotta-kept-{secrets.token_hex(6)}"
        self._page, self._worker, self._sending = page.Page(self._name), Worker("keep"), RLock()
        self._scribe: Scribe | None = None
        self._scribe_writes, self._wanted, self._hurried = False, True, False
        self._contents, self.frame = Contents(box, self._follow), None
        self._sent: dict[str, Any] | None = self._page.bundle(self._contents.read())
        display(self._sent, raw=True, metadata={"lotta": self._name}, display_id=self._name)
        box.observe(self._close, "comm")
        if hosts.is_unattended():
            self._wanted = False  # such a program drops what a thread sends between cells
            get_ipython().events.register("post_execute", self._finish)
            return
        self._scribe = Scribe(name=self._name, layout={"display": "none"})
        self._scribe.on_msg(lambda _, message, __: self._hear(message))
        style = ipywidgets.HTML(page.hiding(self._name), layout={"display": "none"})
        self.frame = ipywidgets.VBox(
            [box, style, self._scribe],
            layout={"overflow": "visible"},
            _dom_classes=[f"{self._name}-live"],
        )
        self._follow()

    def _hear(self, message: Mapping[str, Any]) -> None:
        """The scribe speaks up when its page opens, at a save, and if the output has gone."""
        with self._sending:
            self._scribe_writes, self._wanted = True, bool(message["wanted"])
            if message.get("fresh") or not self._wanted:
                self._sent = None
        self._hurried = not message.get("fresh")
        self._follow()

    def _follow(self) -> None:
        """Runs under a live fit's lock at every step of a drag, so it only wakes the thread."""
        if self._wanted:
            self._worker.submit(self._update)

    def _update(self, cancel: Event) -> None:
        def pause() -> None:
            if cancel.is_set():
                raise _Outdated

        at_rest = self._contents.is_at_rest()
        if not (at_rest or self._hurried):
            return
        with suppress(_Outdated):
            blocks, hurried, self._hurried = self._contents.read(), self._hurried, False
            if not at_rest or self._page.lacking(blocks):
                self._send(blocks, pause, whole=False)
                if not at_rest:
                    return
                cancel.wait(_CALM_SECONDS * (hosts.streams() and not hurried))
            self._draw(blocks, pause)

    def _finish(self) -> None:
        """After each cell that a program runs, since the kernel may then end at any moment."""
        self._contents.wait()
        self._draw(self._contents.read(), lambda: None)

    def _draw(self, blocks: list[Block], pause: Callable[[], None]) -> None:
        pause()
        self._page.draw(blocks, pause)
        self._send(blocks, pause, whole=True)

    def _send(self, blocks: list[Block], pause: Callable[[], None], *, whole: bool) -> None:
        with self._sending:
            pause()
            earlier, self._sent = self._sent, self._page.bundle(blocks)
            news = {} if self._sent == earlier else {"data": self._sent}
            if self._scribe and self._scribe_writes:
                self._scribe.send({"whole": whole, **news})
            elif news:
                keywords = {"metadata": {"lotta": self._name}, "display_id": self._name}
                update_display(self._sent, raw=True, **keywords)

    def _close(self, _: Any) -> None:
        """The output comes into sight in the box's place, so it is finished first."""
        self._worker.close(wait=False)
        if sys.is_finalizing():
            return
        self._draw(self._contents.read(), lambda: None)
        self._contents.close()
        if self.frame is None:
            get_ipython().events.unregister("post_execute", self._finish)
        else:
            # Only ours are closed: what a user's box holds may be on show elsewhere.
            own, self.frame.children = self.frame.children[1:], []
            discard([*own, self.frame])
