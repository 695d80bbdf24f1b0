"""The few parts that need code in the browser. Each class has a script of its name beside it."""

from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any

import anywidget
import traitlets


def _script(name: str) -> str:
    return resources.files(__package__).joinpath(f"{name}.js").read_text("utf-8")


class _Part(anywidget.AnyWidget):  # type: ignore[misc]
    """Passes each message from the browser to `hear`."""

    def __init__(self, hear: Callable[[Mapping[str, Any]], object] | None, **traits: Any) -> None:
        super().__init__(**traits)
        if hear is not None:
            self.on_msg(lambda _, message, __: hear(message))


class Saver(_Part):
    """Hands files to the browser. With `kinds`, it shows a button that asks for each."""

    _esm = _script("saver")
    kinds = traitlets.List[str]().tag(sync=True)
    subject = traitlets.Unicode().tag(sync=True)

    def offer(self, name: str, content: bytes) -> None:
        self.send({"name": name}, [content])


class Names(_Part):
    """Names the sliders' handles and the boxes beside it, and says when a handle is let go.

    Attributes:
        handles: For each, in the page's order, its name and its value in words.
    """

    _esm = _script("names")
    handles = traitlets.List[Any]().tag(sync=True)
    boxes = traitlets.List[str]().tag(sync=True)


class Overlay(_Part):
    """Grips to drag and notes to hover over, on the figure before it.

    Attributes:
        frame: The figure's height and margins.
        span: The ends of its horizontal axis.
        grips: By name, each one's place, words and colour.
        notes: Places and their words.
        eager: Whether a drag is reported as it goes, and not only at its end.
    """

    _esm = _script("overlay")
    frame = traitlets.Dict().tag(sync=True)
    span = traitlets.List[float]([0.0, 1.0]).tag(sync=True)
    grips = traitlets.Dict().tag(sync=True)
    notes = traitlets.List[Any]().tag(sync=True)
    eager = traitlets.Bool(True).tag(sync=True)
