"""The top of the start screen: what the tool is for, and examples that open in one click."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import ipywidgets

from lotta_widgets import datasets
from lotta_widgets.data import Study
from lotta_widgets.outputs.palette import STYLES
from lotta_widgets.widgets.view import button, row, text


class Example(NamedTuple):
    """`download` is the name, in `datasets`, of a real study."""

    title: str
    about: str
    make: Callable[[], Study]
    settings: dict[str, Any]
    download: str | None = None


_ART = {"cutoff": (300, 399), "trim": (50, 950)}
_EXAMPLES = (
    Example(
        "HIV clinic", "Simulated. The guideline says 350: was it followed?", datasets.clinic, _ART
    ),
    Example(
        "Unknown cutoff",
        "Simulated, from the paper. Nobody says where it lies.",
        partial(datasets.scenario, "2A", n=2000),
        {"cutoff": (-0.8, 0.2)},
    ),
    Example(
        "Sharp design",
        "Simulated. Everyone past the cutoff is treated.",
        partial(datasets.scenario, "1A"),
        {},
    ),
    Example(
        "ART study", "Real: HIV care in South Africa. Downloads once.", datasets.art, _ART, "art"
    ),
    Example(
        "Chemotherapy",
        "Real: a steep rise, but no jump. Downloads once.",
        datasets.chemo,
        {"cutoff": (20, 30)},
        "chemo",
    ),
)
_PURPOSE = (
    "<h3>Does the treatment work, and where is the cutoff?</h3><p>Treatment often follows a rule "
    "on a score, such as a lab value, a mark or a date. People just below and just above the "
    "cutoff are alike, so a jump in their outcomes measures the treatment's effect. LoTTA "
    "estimates that effect even if the cutoff is unknown, or is not the one that the rule states, "
    "and checks whether your data can support it.</p>"
)
_SKETCH = (
    '<svg width="210" height="104" role="img" aria-label="An outcome that jumps at a cutoff" '
    'fill="currentColor" font-size="11">'
    f'<rect x="88" width="40" height="86" fill="{STYLES["prior"].colour}" opacity="0.17"/>'
    '<path d="M1 0v86h208" fill="none" stroke="currentColor" opacity="0.5"/>'
    '<path d="M8 76q55-4 100-16M108 28q45-14 96-16" fill="none" stroke-width="2.5" '
    f'stroke="{STYLES["fit"].colour}"/>'
    '<path d="M108 30v28" stroke="currentColor" stroke-dasharray="2 3"/>'
    '<text x="114" y="48">jump</text><text x="7" y="11">outcome</text>'
    '<text x="88" y="99">cutoff?</text><text x="178" y="99">score</text></svg>'
)


class Welcome(ipywidgets.VBox):  # type: ignore[misc]
    def __init__(self, open_: Callable[[Example], None]) -> None:
        cards = [
            ipywidgets.VBox(
                [button(one.title, partial(open_, one), one.about), text(one.about, "lotta-hint")],
                _dom_classes=["lotta-example"],
            )
            for one in _EXAMPLES
        ]
        self._first = cards[0].children[0]
        purpose = row(text(_PURPOSE, "lotta-grow"), text(_SKETCH), classes="lotta-purpose")
        super().__init__(
            [purpose, text("<h4>Try an example</h4>"), row(*cards, classes="lotta-top")]
        )

    def draw(self, *, in_full: bool) -> None:
        """Beside the user's own data, the examples shrink to one line."""
        (self.remove_class if in_full else self.add_class)("lotta-brief")
        self._first.button_style = "primary" if in_full else ""
