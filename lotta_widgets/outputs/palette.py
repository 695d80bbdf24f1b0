"""The one palette. A colour means the same in every panel, in light and dark themes.

The hues are Okabe and Ito's, which people with any common colour blindness can tell apart.
"""

from typing import NamedTuple

_GREY, _BLUE, _GREEN, _RED = "#808890", "#2B8CCB", "#009E73", "#D55E00"
_ORANGE = "#E69F00"
_PINS = ("#CC79A7", "#8C6BD1", "#A0674B", "#6FA83C", "#56B4E9", "#A58B00")
MOST_PINS = len(_PINS)
#: The lengths of dash and gap, in pixels.
DASHES = {"solid": (), "dashed": (5, 3), "dotted": (1.5, 2.5), "dash_dotted": (5, 2, 1.5, 2)}


class Style(NamedTuple):
    """How a role looks as a line, as an area and as points."""

    colour: str
    dashes: str = "solid"
    width: float = 2
    opacity: float = 0.65
    marker: str = "circle"


#: By the role of a mark.
STYLES = {
    "data": Style(_GREY),
    "withheld": Style("#C2B280", opacity=0.5),
    "trimmed": Style("#999999", opacity=0.24),
    "donut": Style("#A0674B", opacity=0.3),
    "error": Style("#A4AAB0", width=0.8),
    "reference": Style(_GREY, "dotted", 1.5),
    "fit": Style(_BLUE),
    "band": Style(_BLUE, opacity=0.25),
    "box": Style(_BLUE, opacity=0.4),
    "whisker": Style(_BLUE, width=1),
    "interval": Style(_BLUE, width=2.5),
    "take-up alone": Style(_ORANGE, width=1.6),  # orange is a second opinion
    "other curves": Style(_ORANGE, "dash_dotted", 1.8),
    "other band": Style(_ORANGE, opacity=0.2),
    "other interval": Style(_ORANGE, width=2.5, marker="diamond"),
    "second": Style(_ORANGE, marker="diamond"),
    "unbounded": Style(_GREY, "dashed", 1.5),
    "doubtful": Style(_GREY, "dotted", 1.5, marker="cross"),
    "guide": Style("#A4AAB0", width=0.3),
    "chosen": Style(_GREY, opacity=0.18),
    "prior": Style(_GREEN, "dashed", 1.5, 0.17),  # whatever the user assumed
    "guideline": Style(_RED, "dotted", 1.5),
    "miss": Style(_RED, width=3, marker="cross"),
    **{f"pin {n + 1}": Style(hue, [*DASHES][1 + n % 3], 2) for n, hue in enumerate(_PINS)},
}

#: On white paper, lines and points can be darker, so that they stand out from bands in grey too.
INKS = {
    "data": "#30353A",
    "error": "#8A9096",
    **dict.fromkeys(["fit", "interval", "whisker"], "#0B5A94"),
    **dict.fromkeys(["take-up alone", "other curves", "other interval", "second"], "#C77F00"),
}

#: A check's status. The mark carries the meaning; the colour only repeats it.
STATUS_COLOURS = {"ok": _GREEN, "warn": "#C77F00", "fail": _RED, "skipped": _GREY}
STATUS_MARKS = {"ok": "✓", "warn": "⚠", "fail": "✗", "skipped": "○"}
