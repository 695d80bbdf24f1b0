"""Passages and drawings as one output."""

import base64
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from lotta_widgets.outputs import display
from lotta_widgets.outputs.still import Block, Drawing

_NOTE = "The last finished result. Run this cell to bring back the controls."
_NOTHING = "There was no finished result yet. Run this cell to get one."
_OUTPUT = ".jp-OutputArea-child"
# JupyterLab would say "model not found" of the widget that follows, or load it for ever.
_STYLE = (
    f"<style>{_OUTPUT}:has(> * > .lotta-kept) + "
    f"{_OUTPUT}:has(> .lm-Panel.jp-OutputArea-output):not(:has(> .jp-OutputArea-output > *)) "
    "{ display: none; } "
    ".lotta-kept { max-width: 1000px; } "
    ".lotta-kept img { border-radius: 4px; margin: 4px 0 12px; }</style>"
)


def hiding(name: str) -> str:
    """The style that hides an output for as long as a widget of the class `name-live` is in sight.

    In JupyterLab it reaches no further than the cell, since a copy of the notebook may be open too.
    """
    in_lab = f".jp-OutputArea:has(> * > * > .{name}-live) > :has(> * > .{name})"
    return f"<style>{in_lab}, .{name}:not(.jp-OutputArea *) {{ display: none !important; }}</style>"


class Page:
    """It remembers its latest drawings, since most changes leave some of them as they are."""

    def __init__(self, name: str) -> None:
        self._name, self._drawn = name, list[tuple[Drawing, str]]()

    def lacking(self, blocks: Sequence[Block]) -> list[Drawing]:
        return [one for one in blocks if isinstance(one, Drawing) and not self._png(one)]

    def draw(self, blocks: Sequence[Block], pause: Callable[[], None]) -> None:
        """`pause` is called between steps, and may raise to stop."""
        self._drawn = [
            (one, self._png(one) or base64.b64encode(one.draw(pause)).decode())
            for one in blocks
            if isinstance(one, Drawing)
        ]

    def bundle(self, blocks: Sequence[Block]) -> dict[str, Any]:
        """Whatever has not been drawn is left out."""
        html, text, pictures = (
            [f"<p><small><i>{_NOTE if blocks else _NOTHING}</i></small></p>"],
            [],
            [],
        )
        for block in blocks:
            if not isinstance(block, Drawing):
                html.append(block.html)
                text.append(block.text)
            elif png := self._png(block):
                html.append(f'<img src="data:image/png;base64,{png}" alt="{escape(block.alt)}">')
                pictures.append(png)
        classes = f"lotta-kept {self._name} {display.VERBATIM}"
        return {
            "text/html": f'<div class="{classes}">{"".join(html)}{_STYLE}</div>',
            "text/plain": "\n".join(filter(None, text)) or _NOTHING,
            **({"image/png": pictures[0]} if pictures else {}),  # all that a PDF keeps
        }

    def _png(self, drawing: Drawing) -> str:
        return next((png for one, png in self._drawn if one.looks_like(drawing)), "")
