"""What only a browser can tell of a panel: whether its parts can be seen and reached."""

import pytest
from playwright.sync_api import expect

from layout import LAID_OUT, LAYOUT_FAULTS

OUTCOME = "Retained in care at twelve months"
PANELS = f"""
import ipywidgets, numpy as np
import lotta_widgets as lw

rng = np.random.default_rng(1)
x = rng.integers(0, 1000, 8000)
t = rng.random(x.size) < 0.1 + 0.7 * (x >= 500)
rows = {{"x": x, "t": t, {OUTCOME!r}: rng.normal(t), "site": np.resize(["<b>", "c"], x.size)}}
study = lw.Study(rows, score="x", treatment="t", outcome={OUTCOME!r}, group="site").subgroup("<b>")
live = lw.widgets.LiveFit(study, cutoff=500, curves="flexible", seed=1)
live.wait()
lw.widgets.OutcomePanel(live)
"""
# The fits are not needed to lay the labels out.
CURVE = """
from lotta_widgets.results.panels import specifications
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.workflows import variations

upper, lower = specifications.of(variations.over(live.fit.result, "everything"), "Curve")
chart = Chart.of(upper, study.axis, lower.rows)
ipywidgets.VBox([chart.boxed("lotta-curve")], _dom_classes=["lotta"])
"""
# The grip that a press on the middle of this one's knob would take hold of.
UNDER_THE_KNOB = """(grip) => {
    grip.scrollIntoView({block: "center"});
    const [box, knob] = [grip.getBoundingClientRect(), getComputedStyle(grip, "::after")];
    const [left, top, width, height] = ["left", "top", "width", "height"].map(
        (side) => parseFloat(knob[side]));
    const [x, y] = [box.left + left + width / 2, box.top + top + height / 2];
    return [document.elementFromPoint(x, y).dataset.name, x, y];
}"""


@pytest.fixture(scope="module")
def tab(jupyter):
    with jupyter.notebook(PANELS, CURVE, size=(760, 900)) as tab:
        tab.run_all()
        yield tab
        assert tab.errors == []


@pytest.mark.parametrize(("place", "label"), [(0, "Mean"), (1, "Effect on")])
def test_a_long_label_of_a_vertical_axis_shows_whole(tab, place, label):
    figure = tab.output(place).locator(".bqplot")
    tab.page.wait_for_function(LAID_OUT, arg=figure.element_handle(), polling=100)
    _, last, *earlier = figure.locator(".axislabel").all_text_contents()
    assert " ".join([*earlier, last]) == f"{label} {OUTCOME}"
    clean = f"(panel) => !({LAYOUT_FAULTS})(panel).length"
    tab.page.wait_for_function(clean, arg=tab.output(place).element_handle(), polling=100)


def test_a_groups_panel_names_it_in_its_title_and_its_file(tab):
    expect(tab.output(0).locator(".lotta-title")).to_contain_text("site: <b>")
    with tab.page.expect_download() as arrival:
        tab.output(0).get_by_role("button").filter(has_text="SVG").dispatch_event("click")
    assert arrival.value.suggested_filename == "lotta-outcome-site-b.svg"
    assert "(site: &lt;b&gt;)" in arrival.value.path().read_text("utf-8")


def test_each_grip_can_be_dragged_where_the_cutoff_reaches_the_trim(tab):
    tab.execute("live.update(cutoff=None, trim=(100, 900))")
    grips = tab.output(0).locator(".lotta-grip:visible")
    expect(grips).to_have_count(4)
    for name in "cutoff low", "cutoff high", "trim high", "trim low":
        grip = tab.output(0).locator(f"[data-name='{name}']")
        held, x, y = grip.evaluate(UNDER_THE_KNOB)
        assert held == name
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x - 30, y, steps=2)
    tab.page.mouse.up()
    tab.wait_until("live.trim[0] < 70")
