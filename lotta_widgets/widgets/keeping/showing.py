"""Hear of every box that a kernel shows, since ours may lie inside a user's."""

from typing import Any

import ipywidgets
from IPython import get_ipython
from IPython.display import display

from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.keeping import parts
from lotta_widgets.widgets.keeping.keeper import Keeper

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_CLOSED = "This {} has been closed. Run the cell that made it again, to get a new one."


def install() -> None:
    """Other boxes are shown just as they would be without this."""
    if (shell := get_ipython()) is None:
        return
    if hasattr(ipywidgets.Box, "_ipython_display_"):  # ipywidgets 7
        shell.display_formatter.ipython_display_formatter.for_type(ipywidgets.Box, _show)
    else:
        shell.display_formatter.mimebundle_formatter.for_type(ipywidgets.Box, _bundle)


def _show(box: Any) -> None:
    if bundle := _ours(box):
        display(bundle, raw=True)
    elif box._ipython_display_ is not None:
        box._ipython_display_()


def _bundle(box: Any) -> Any:
    return _ours(box) or (box._repr_mimebundle_ and box._repr_mimebundle_())


def _ours(box: Any) -> dict[str, Any] | None:
    if not parts.holds_ours(box):
        return None
    if box.comm is None:
        return {"text/plain": _CLOSED.format(type(box).__name__)}
    if not hosts.keeps_outputs():
        return None
    # Whoever cannot show the widget has the output before it, and needs no words in its place.
    bundle: dict[str, Any] = {"text/plain": ""}
    if (frame := Keeper(box).frame) is not None:
        bundle[_WIDGET_VIEW] = {"version_major": 2, "version_minor": 0, "model_id": frame.model_id}
    return bundle
