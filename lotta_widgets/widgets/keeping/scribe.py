"""The keeper's hand in the browser."""

from importlib import resources

import anywidget
import traitlets


class Scribe(anywidget.AnyWidget):  # type: ignore[misc]
    """Writes an output into JupyterLab's own copy of the notebook, and hears of every save.

    A kernel can update an output by itself, but only until the page is reloaded.

    Attributes:
        name: What the output's metadata knows it by.
    """

    _esm = resources.files(__package__).joinpath("scribe.js").read_text("utf-8")
    name = traitlets.Unicode().tag(sync=True)
