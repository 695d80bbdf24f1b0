"""The one palette. A colour means the same in every panel, in light and dark themes.

The hues are Okabe and Ito's, which people with any common colour blindness can tell apart.
"""

#: Binned data and the score's histogram.
DATA = "#808890"
#: The fit on show: its curves, bands and histograms.
FIT = "#2B8CCB"
#: The treatment-only model, beside the joint one.
TREATMENT_MODEL = "#E69F00"
#: What the user assumed: the cutoff's prior and interval, and η.
PRIOR = "#009E73"
#: The cutoff that the rules state.
GUIDELINE = "#D55E00"
#: Rows outside the trim.
TRIMMED = "#999999"
#: Pinned fits, in turn. Each also has its own dashes.
PINS = ("#CC79A7", "#A58B00", "#8C6BD1", "#56B4E9", "#A0674B", "#6FA83C")
PIN_DASHES = ("dashed", "dotted", "dash_dotted") * 2

BAND_OPACITY = 0.25
SHADE_OPACITY = 0.12

#: A check's status. The mark carries the meaning; the colour only repeats it.
STATUS_COLOURS = {"ok": "#009E73", "warn": "#C77F00", "fail": "#D55E00", "skipped": "#808890"}
STATUS_MARKS = {"ok": "✓", "warn": "⚠", "fail": "✗", "skipped": "○"}
