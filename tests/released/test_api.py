"""Programs keep working."""

import json
import re
from pathlib import Path

import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from released import api

RELEASED = json.loads(api.RECORD.read_text("utf-8"))
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def today():
    return api.describe()


@pytest.mark.parametrize("name", RELEASED)
def test_nothing_released_is_lost_or_changed(today, name):
    assert [line for line in RELEASED[name] if line not in today[name]] == []


def test_all_that_is_public_is_recorded(today):
    new = {name: set(lines) - set(RELEASED.get(name, ())) for name, lines in today.items()}
    assert {name: lines for name, lines in new.items() if lines} == {}, f"Run {api.__file__}"


def test_the_manual_shows_only_recorded_names():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    text = "".join(page.read_text("utf-8") for page in pages if page.stem != "contributing")
    text = re.sub(r"\blw\.", "lotta_widgets.", re.sub(r"(?<![\w.])widgets\.", "lw.widgets.", text))
    shown = set(re.findall(r"\blotta_widgets\.(?:datasets\.\b|widgets\.\b)?\w+", text))
    assert len(shown) > 25
    assert shown - {"lotta_widgets.widgets"} <= RELEASED.keys()


def test_attributes_that_only_an_instance_has(fit):
    live = widgets.LiveFit(fit)
    parts = widgets.EffectPanel(live), widgets.SweepPanel(live), widgets.CoverageDemo()
    panel, sweep, demo = parts
    assert isinstance(fit.study, lw.Study)
    assert lw.widgets is widgets
    assert type(panel.figure).__module__.startswith("bqplot")
    assert (sweep.table, len(demo.table)) == (None, 0)
    for part in *parts, live:
        part.close()
