"""Fields as widgets. Each is drawn from the draft, and only reports what was entered."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets

from lotta_widgets.common.words import fold
from lotta_widgets.widgets.browser import Chips
from lotta_widgets.widgets.start.draft import Draft
from lotta_widgets.widgets.start.fields import Choice, Entry, Field, Several
from lotta_widgets.widgets.view import display_if


class Form(ipywidgets.Box):  # type: ignore[misc]
    """Passes `enter` a field and its new value."""

    def __init__(self, fields: Sequence[Field], enter: Callable[[Field, Any], None]) -> None:
        self._fields, self._enter, self._drawing = fields, enter, False
        super().__init__([self._make(one) for one in fields], _dom_classes=["lotta-form"])

    def draw(self, draft: Draft) -> None:
        self._drawing = True
        try:
            for field, widget in zip(self._fields, self.children, strict=True):
                refused = any(field.is_meant(draft, note) for note in draft.refusals)
                with widget.hold_sync():
                    _fill(widget, field, draft)
                    (widget.add_class if refused else widget.remove_class)("lotta-refused")
                display_if(widget, refused or field.is_shown(draft))
        finally:
            self._drawing = False

    def _make(self, field: Field) -> Any:
        if isinstance(field, Several):
            return Chips(partial(self._enter, field), label=field.label, hint=field.hint)
        if isinstance(field, Entry):
            widget = ipywidgets.Text(placeholder=field.hint, continuous_update=False)
        else:
            widget = ipywidgets.Dropdown()
        widget.description = field.label
        widget.observe(lambda change: self._drawing or self._enter(field, change.new), "value")
        return widget


def _fill(widget: Any, field: Field, draft: Draft) -> None:
    value = field.value(draft)
    if isinstance(field, Several):
        widget.names, widget.chosen = field.names(draft), value
    elif isinstance(field, Choice):
        offer = field.offer(draft)
        # A study that was made in code may spell a value otherwise, or have one of its own.
        places = [n for n, (_, one) in enumerate(offer) if str(one) == str(value)]
        places += [n for n, (_, one) in enumerate(offer) if fold(one) == fold(value)]
        if not places:
            places, offer = [len(offer)], [*offer, (str(value), value)]
        if list(widget.options) != offer:
            widget.options = offer
        widget.index = places[0]
    else:
        widget.value = value
