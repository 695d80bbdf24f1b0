"""Work the start screen without a browser, by what is in sight on it."""

import ipywidgets

from lotta_widgets.widgets.browser import Chips, Uploader
from screen import words


def in_sight(widget):
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from in_sight(child)


def fields(screen):
    found = (
        w for w in in_sight(screen) if isinstance(w, ipywidgets.Dropdown | ipywidgets.Text | Chips)
    )
    return {w.label if isinstance(w, Chips) else w.description: w for w in found}


def entries(screen):
    """What each field shows."""
    return {
        label: w.chosen if isinstance(w, Chips) else getattr(w, "label", w.value)
        for label, w in fields(screen).items()
    }


def marked(screen):
    return [label for label, w in fields(screen).items() if "lotta-refused" in w._dom_classes]


def fill(screen, **labelled):
    """Type, choose or click. An underscore stands for a space in a label."""
    for label, value in labelled.items():
        field = fields(screen)[label.replace("_", " ")]
        if isinstance(field, Chips):
            field._handle_custom_msg({"name": value}, [])
        else:
            setattr(field, "value" if isinstance(field, ipywidgets.Text) else "label", value)


def press(screen, label):
    found = (w for w in in_sight(screen) if isinstance(w, ipywidgets.Button))
    {button.description: button for button in found if not button.disabled}[label].click()


def said(screen, role=None):
    """All the words in sight, or those of each "alert" or "note"."""
    texts = [w for w in in_sight(screen) if isinstance(w, ipywidgets.HTML)]
    if role is None:
        return " ".join(map(words, texts))
    return [words(one) for one in texts if f'role="{role}"' in one.value]


def send(screen, name, content, start=0, size=None, upload="first"):
    """One piece of an upload, as the browser sends it."""
    uploader = next(w for w in in_sight(screen) if isinstance(w, Uploader))
    size = len(content) if size is None else size
    message = {"upload": upload, "name": name, "size": size, "start": start}
    uploader._handle_custom_msg(message, [memoryview(content)])
