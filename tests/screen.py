"""Read and work an explorer's widgets without a browser."""

import re
from html import unescape

import ipywidgets

from lotta_widgets.widgets.view import views


def part(explorer, kind):
    return next(view for view in views(explorer) if isinstance(view, kind))


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def buttons(widget):
    """Those on show, by their words."""
    found = (one for one in descendants(widget) if isinstance(one, ipywidgets.Button))
    return {one.description: one for one in found if one.layout.display != "none"}


def choose_group(explorer, name):
    (chooser,) = explorer._screen._chooser.children
    chooser._list.label = name


def words(widget, between=""):
    html = (one.value for one in descendants(widget) if isinstance(one, ipywidgets.HTML))
    return unescape(re.sub(r"<style>.*?</style>|<[^>]+>", between, " ".join(html), flags=re.DOTALL))


def until(live, condition):
    with live._changed:
        for _ in range(6000):
            if condition():
                return
            live._changed.wait(0.05)
    raise TimeoutError


def open_ones():
    """The ids of all widgets that have not been closed, in ipywidgets 8 or 7."""
    module = ipywidgets.widgets.widget
    return set(module._instances if hasattr(module, "_instances") else module.Widget.widgets)
