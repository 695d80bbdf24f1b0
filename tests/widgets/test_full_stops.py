"""A full stop in a column's name ends no sentence."""

import re
from html import unescape

import numpy as np

import lotta_widgets as lw
from lotta_widgets import widgets
from studies import table


def texts(widget):
    own = [widget.value] if isinstance(getattr(widget, "value", None), str) else []
    return own + [text for child in getattr(widget, "children", ()) for text in texts(child)]


def test_the_status_line_gives_the_whole_finding():
    rows = table(4000).rename(columns={"x": "Avg. Score"})
    chance = np.interp(rows["Avg. Score"], [0, 49, 50, 85, 99], [0.1, 0.15, 0.75, 0.8, 0.3])
    rows["t"] = np.random.default_rng(1).random(4000) < chance
    fit = lw.fit(lw.Study(rows, score="Avg. Score", treatment="t"), cutoff=50, draws=200, seed=1)
    live = widgets.LiveFit(fit)
    line = widgets.StatusLine(live)
    folded = unescape(re.search("<summary>.*</summary>", " ".join(texts(line)))[0])
    assert "Take-up does not rise steadily with Avg. Score (p < 0.001)." in folded
    line.close()
    live.close()
