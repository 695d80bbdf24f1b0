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


class Chips(_Part):
    """A button for each of `names`, pressed if it is among `chosen`.

    Passes `pick` the name that was clicked. Calls `approached` when the user comes to the box
    that holds it, or back to the window, which is the time to bring `names` up to date.
    """

    _esm = _script("chips")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    names = traitlets.List[str]().tag(sync=True)
    chosen = traitlets.List[str]().tag(sync=True)
    listens = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        pick: Callable[[str], object],
        approached: Callable[[], object] | None = None,
        **traits: Any,
    ) -> None:
        def hear(message: Mapping[str, Any]) -> None:
            if message.get("name") in self.names:
                pick(message["name"])
            elif approached is not None:
                approached()

        super().__init__(hear, listens=approached is not None, **traits)


class SiteMap(anywidget.AnyWidget):  # type: ignore[misc]
    """A list of a register's sites. Places along the score run from 0 to 1.

    Attributes:
        heading: What a site is called.
        sites: For each, its `cells` as `outputs.sites` has them, and its `numbers`: the rows, the
            probability of a rule, and the places of the cutoff and of its interval's ends.
        order: The sites' positions, by their cutoffs.
        ticks: Places and their words.
        chosen: The position of the site on show.
    """

    _esm = _script("sites")
    heading = traitlets.Unicode().tag(sync=True)
    sites = traitlets.List[Any]().tag(sync=True)
    order = traitlets.List[int]().tag(sync=True)
    ticks = traitlets.List[Any]().tag(sync=True)
    chosen = traitlets.Int(0).tag(sync=True)


class Uploader(_Part):
    """A button that sends a file. Passes `hear` each message, with its piece of the file.

    Attributes:
        limit: No part of a file of more bytes is sent.
    """

    _esm = _script("uploader")
    endings = traitlets.List[str]().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

    def __init__(self, hear: Callable[[Mapping[str, Any], bytes], object], **traits: Any) -> None:
        super().__init__(None, **traits)
        self.on_msg(lambda _, message, buffers: hear(message, b"".join(buffers or ())))

    def answer(self, upload: str, *, more: bool) -> None:
        """Ask for the next piece, or say that none is wanted."""
        self.send({"upload": upload, "more": more})
