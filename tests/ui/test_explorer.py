import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gestures import (
    CUTOFF,
    DONUT,
    ETA,
    TRIM,
    click,
    download,
    drag,
    expect_finished,
    handle,
    turn_to,
)
from layout import faults
from lotta_widgets.results import digits
from lotta_widgets.results.summary import Estimate

QUICK_START = Path(__file__).parents[2] / "notebooks/00-quick-start.ipynb"
TABS = {"Overview": 5, "1 Data": 3, "2 Cutoff": 2, "3 Sensitivity": 3, "4 Report": 1}
RECORD_PROGRESS = """() => {
    window.seen = [];
    window.recorder?.disconnect();
    window.recorder = new MutationObserver(() => {
        const text = document.querySelector(".lotta-progress").textContent;
        if (text !== seen.at(-1)) seen.push(text);
    });
    recorder.observe(document.querySelector(".lotta-explorer"), {childList: true, subtree: true});
}"""
FIT_AND_INTERRUPT = """async () => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const running = kernel.requestExecute({code: "lw.fit(study, cutoff=(300, 399), draws=99_000)"});
    running.onIOPub = ({content}) => {
        if (!content.text?.includes("Fitting")) return;  // the progress bar
        running.onIOPub = () => {};
        kernel.interrupt();
    };
    return (await running.done).content.ename;
}"""


@pytest.fixture(scope="module")
def notebook(jupyter):
    with jupyter.notebook(source=QUICK_START) as tab:
        tab.run_cell(1)
        expect_finished(tab.page)
        yield tab


@pytest.fixture
def tab(notebook):
    """The quick start, back at its first settings."""
    turn_to(notebook.page, "Overview")
    notebook.execute("explorer.update(cutoff=(300, 399), trim=(50, 950), eta=0.2, model='joint')")
    notebook.execute("explorer.update(curves=None, donut=0); explorer.wait()")
    expect(notebook.page.locator(".bqplot:visible")).to_have_count(TABS["Overview"])
    expect_finished(notebook.page)
    yield notebook
    assert notebook.errors == []


def test_the_first_screen_fits(tab):
    assert tab.page.locator(".lotta-explorer").bounding_box()["height"] < 720
    expect(tab.page.locator(".bqplot:visible")).to_have_count(5)
    expect(tab.page.locator(".lotta-status")).to_contain_text("355, not at the guideline's 350")
    expect(tab.page.locator(".lotta-heading")).to_contain_text(re.compile(r"lack retained \(\d+%"))


def test_every_handle_and_box_has_a_name_and_speaks_its_value(tab):
    spoken = {
        "Cutoff, lower end": "300",
        "Cutoff, upper end": "399",
        "Smallest jump in take-up, η": "0.2",
        "Trim, lower end": "50",
        "Trim, upper end": "950",
        "Donut radius": "0",
    }
    controls = tab.page.locator(".lotta-sliders")
    expect(controls.get_by_role("slider")).to_have_count(len(spoken))
    for name, value in spoken.items():
        expect(controls.get_by_role("slider", name=name)).to_have_attribute("aria-valuetext", value)
        expect(controls.get_by_role("spinbutton", name=name)).to_have_value(value)
    low, high = (handle(tab.page, CUTOFF, which).bounding_box() for which in (0, 1))
    assert high["x"] - low["x"] > 2 * low["width"]


def test_the_cutoffs_track_follows_a_handle_that_reaches_its_end(tab):
    drag(tab.page, handle(tab.page, CUTOFF, 1), 100)
    tab.wait_until("explorer.cutoff == (300, 498)")
    expect(handle(tab.page, CUTOFF, 1)).to_have_attribute("aria-valuemax", re.compile("^696"))


def test_grips_move_the_cutoff_and_the_trim_and_bins_tell_their_rows(tab):
    page, panel = tab.page, tab.page.locator(".lotta-panel:visible").first
    frame = panel.locator(".lotta-overlay")
    frame.scroll_into_view_if_needed()
    box = frame.bounding_box()
    page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 10)
    told = panel.get_by_role("tooltip").text_content()
    pattern = r"(\d+) to (\d+): (\d+) observations, mean (\S+)"
    low, high, rows, mean = re.fullmatch(pattern, told).groups()
    own = tab.evaluate(f"study.data.query('{low} <= cd4 <= {high}')['art'].tolist()")
    assert (len(own), sum(own) / len(own)) == (int(rows), pytest.approx(float(mean), abs=0.005))

    per_score = box["width"] / tab.evaluate(
        "1.02 * study.data['cd4'].agg(lambda x: x.max() - x.min()).item()"
    )
    drag(page, panel.locator("[data-name='cutoff high']"), 50 * per_score)
    tab.wait_until("explorer.cutoff[0] == 300 and abs(explorer.cutoff[1] - 449) <= 3")
    grip = panel.locator("[data-name='trim low']")
    drag(page, grip, 500 * per_score)
    expect(page.locator(".lotta-status")).to_contain_text("The trim stops here")
    expect(grip).to_have_attribute("style", re.compile(r"left: (2\d|30|31|32)\."))


@pytest.mark.parametrize("name", ["eta", "cutoff"])
def test_a_drag_that_pauses_for_a_fit_is_one_step(tab, name):
    page, before = tab.page, tab.evaluate(f"explorer.{name}")
    grip = page.locator(".lotta-panel:visible [data-name='cutoff high']").first
    (handle(page, ETA) if name == "eta" else grip).hover()
    box = (handle(page, ETA) if name == "eta" else grip).bounding_box()
    page.mouse.down()
    passed = before
    for pixels in 8, 16:
        page.mouse.move(box["x"] + box["width"] / 2 + pixels, box["y"] + box["height"] / 2)
        tab.wait_until(f"explorer.{name} != {passed} and explorer.state == 'done'")
        passed = tab.evaluate(f"explorer.{name}")
    page.mouse.up()
    click(page, "Undo")
    tab.wait_until(f"explorer.{name} != {passed}")
    assert tab.evaluate(f"explorer.{name}") == before
    click(page, "Redo")
    tab.wait_until(f"explorer.{name} == {passed}")


def test_a_double_click_removes_one_pin_and_undo_restores_it(tab):
    tab.execute(
        "for eta in 0.1, 0.15: explorer.pin(lw.fit(study, cutoff=(300, 399), eta=eta, draws=200))"
    )
    etas = "[pin.settings.eta for pin in explorer.pins]"
    turn_to(tab.page, "3 Sensitivity")
    remove = tab.page.get_by_role("button", name="Remove").first
    remove.click()
    tab.wait_until(f"{etas} == [0.15]")
    tab.page.mouse.down(click_count=2)  # the slowest of double clicks: the page has been redrawn
    tab.page.mouse.up(click_count=2)
    expect(remove).to_be_disabled()
    click(tab.page, "Undo")
    tab.wait_until(f"{etas} == [0.1, 0.15]")
    tab.execute("for pin in explorer.pins: explorer.unpin(pin)")


def test_a_refused_entry_stands_beside_the_designs_warning(tab):
    box = tab.page.get_by_role("spinbutton", name="Smallest jump in take-up, η")
    box.fill("0")
    box.press("Enter")
    line = tab.page.locator(".lotta-status")
    expect(line.get_by_role("alert")).to_contain_text("η is a share between 0 and 1")
    expect(line.get_by_role("status")).to_contain_text("355, not at the guideline's 350")
    expect(box).to_have_value("0.2")
    assert faults(tab.page, "refusal") == []
    handle(tab.page, ETA).press("ArrowLeft")
    expect(line.get_by_role("alert")).to_have_count(0)


def test_advice_is_a_button_and_undo_takes_it_back(tab):
    tab.execute("explorer.cutoff = (300, 353)")
    click(tab.page, "Widen the interval")
    tab.wait_until("explorer.cutoff == (300, 406) and explorer.state == 'done'")
    click(tab.page, "Undo")
    tab.wait_until("explorer.cutoff == (300, 353)")


@pytest.mark.parametrize(("control", "name"), [(CUTOFF, "cutoff"), (ETA, "eta"), (TRIM, "trim")])
def test_a_drag_shows_a_sketch_then_updates_then_the_fit(tab, control, name):
    before = tab.evaluate(f"explorer.{name}")
    tab.page.evaluate(RECORD_PROGRESS)
    drag(tab.page, handle(tab.page, control), -7)
    tab.wait_until(f"explorer.{name} != {before} and explorer.state == 'done'")
    expect_finished(tab.page)
    seen = tab.page.evaluate("seen")
    after_sketch = seen[max(place for place, text in enumerate(seen) if "preview" in text) :]
    assert sum("so far" in text for text in after_sketch) >= 2


@pytest.mark.long
def test_after_50_rapid_moves_the_screen_equals_fit(tab):
    for control, key in [(ETA, "ArrowLeft"), (CUTOFF, "ArrowRight"), (TRIM, "ArrowRight")] * 2:
        for _ in range(9):
            handle(tab.page, control).press(key)
    boxes = tab.page.locator(".lotta-control input:visible")
    expect(boxes.nth(3)).to_have_value("68")
    tab.wait_until(
        "(explorer.cutoff, explorer.eta, explorer.trim) == ((318, 399), 0.02, (68, 950))"
    )
    tab.execute("own = lw.fit(study, cutoff=(318, 399), eta=0.02, trim=(68, 950), seed=1)")
    assert tab.evaluate("own.summary().equals(explorer.wait().summary())")
    mode, low, high = digits.printed(Estimate(*tab.evaluate("own.summary().iloc[0].tolist()")))
    expect_finished(tab.page)
    expect(tab.page.locator(".lotta-estimates")).to_contain_text(
        f"by LoTTA's parametric curves {mode} {low} to {high}"
    )


def test_flexible_curves_and_a_donut(tab):
    header, legend = tab.page.locator(".lotta-estimates"), tab.page.locator(".lotta-key:visible")
    expect(header).to_contain_text(re.compile("by LoTTA's parametric curves.*by flexible curves"))
    click(tab.page, "Flexible curves")
    tab.wait_until("explorer.curves == 'flexible'")
    drag(tab.page, handle(tab.page, DONUT), 20)
    tab.wait_until("explorer.donut > 0 and explorer.state == 'done'")
    expect(header).not_to_contain_text("by LoTTA's parametric curves")
    expect(legend.filter(has_text="donut").first).to_be_visible()


def test_a_handle_stops_and_says_why(tab):
    drag(tab.page, handle(tab.page, TRIM), 150)
    expect(tab.page.locator(".lotta-status")).to_contain_text("The trim stops here")
    stop = tab.evaluate("explorer.trim[0]")
    assert 250 < stop < 300
    expect(handle(tab.page, TRIM)).to_have_attribute(
        "aria-valuenow", re.compile(rf"^{stop}(\.0)?$")
    )


def test_steps_1_to_4(tab):
    page = tab.page
    turn_to(page, "1 Data")
    takeup = page.locator(".bqplot:visible").first
    tab.execute("panel = explorer._screen.pages['1 Data']._panels[0]; panel.brush = 'cutoff'")
    expect(takeup.locator(".brushintsel")).to_have_count(1)
    drag(page, takeup, 70, start=0.33)
    tab.wait_until("explorer.cutoff != (300, 399)")
    low, high = tab.evaluate("explorer.cutoff")
    assert 200 < low < 350 < high < 460
    tab.execute("panel.brush = None")

    turn_to(page, "2 Cutoff")
    click(page, "Spike")
    tab.wait_until(f"explorer.cutoff == lw.CutoffPrior.spike({low}, {high}, at=350, mass=0.9)")
    tab.execute("explorer.wait()")
    expect(page.get_by_text("The models agree")).to_be_visible()

    turn_to(page, "3 Sensitivity")
    click(page, "Pin this fit")
    click(page, "Uniform prior")
    tab.wait_until("len(explorer.pins) == 2")
    page.get_by_role("button", name="Restore").nth(1).click()
    tab.wait_until(f"explorer.cutoff == {low, high} and explorer.state == 'done'")
    click(page, "Run sweep")
    expect(page.get_by_role("cell", name="η = 0.05", exact=True)).to_be_visible()
    click(page, "Cancel")  # and there is only one
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect(page.get_by_text("so there is no verdict yet")).to_be_visible()
    expect(page.locator(".lotta-variations .tick", has_text="η = 0.15")).to_be_visible()
    expect(page.get_by_role("cell", name="η = 0.3", exact=True)).to_have_count(0)

    turn_to(page, "4 Report")
    click(page, "Run validation tests")
    expect(page.get_by_text("No sign of a jump in the density.")).to_be_visible()
    expect(page.locator(".lotta-picture .bqplot")).to_have_count(7)
    assert "Effect of art on retained" in download(page, "LaTeX").path().read_text("utf-8")
    panel = download(page, "Save as PNG: Effect given the cutoff")
    assert panel.path().read_bytes().startswith(b"\x89PNG")
    click(page, "Code")
    expect(page.locator(".lotta-code")).to_contain_text("explorer.pin(lw.fit(study")
    click(page, "Code")


@pytest.mark.parametrize(
    ("width", "theme"),
    [
        pytest.param(1440, "dark", marks=pytest.mark.long),
        (700, "dark"),
        pytest.param(700, "light", marks=pytest.mark.long),
        (1440, "light"),
    ],
)
def test_no_tab_is_clipped_overlapping_or_unlabelled(tab, width, theme):
    tab.set_theme(theme)
    tab.page.set_viewport_size({"width": width, "height": 1500})
    for name, figures in TABS.items():
        turn_to(tab.page, name)
        expect(tab.page.locator(".bqplot:visible").nth(figures - 1)).to_be_visible()
        assert faults(tab.page, f"{width}-{theme}-{name}") == [], name


@pytest.mark.long
def test_a_kernel_interrupt_loses_nothing(tab):
    tab.execute("explorer.update(eta=0.15, draws=3000)")
    assert tab.page.evaluate(FIT_AND_INTERRUPT) == "KeyboardInterrupt"
    assert tab.evaluate(
        "explorer.wait().summary().equals(lw.fit(study, **explorer.settings.keywords()).summary())"
    )


def test_controls_stacked_in_a_dashboard_leave_no_gaps(tab):
    dashboard = """
import ipywidgets
w = lw.widgets
live = w.LiveFit(lw.datasets.clinic())
ipywidgets.VBox([part(live) for part in (w.CutoffSlider, w.EtaSlider, w.TakeupPanel)])
"""
    with tab.scratch_cell(dashboard) as output:
        parts = output.locator(".lotta-control, .lotta-panel")
        expect(parts).to_have_count(3)
        cutoff, eta, panel = (part.bounding_box()["height"] for part in parts.all())
        assert max(cutoff, eta) < 60
        assert panel < 300


def test_long_numbers_get_room(tab):
    code = """
rows = lw.datasets.clinic().data.eval("lead = cd4 / 1e8").eval("cost = 2e6 * retained + 1e5 * age")
long = lw.Explorer(lw.Study(rows, score="lead", outcome="cost"), cutoff=3.55e-6, draws=300, seed=1)
long.sensitivity()
long
"""
    tab.page.set_viewport_size({"width": 1440, "height": 2400})
    with tab.scratch_cell(code) as output:
        expect(output.locator(".tick").get_by_text(re.compile(r"^\d{7}$")).first).to_be_visible()
        boxes = output.locator("input[type=number]:visible")
        assert (
            boxes.evaluate_all("all => all.map(b => b.scrollWidth <= b.clientWidth)") == [True] * 4
        )
        assert faults(output, "long-numbers") == []
        turn_to(output, "3 Sensitivity")
        expect(output.get_by_text("The choices behind each")).to_be_visible()
        assert faults(output, "long-curve") == []


def test_groups_get_a_forest_plot_and_a_chooser_and_validation_its_pictures(tab):
    code = """
rows = lw.datasets.clinic().data.assign(site=lambda rows: rows.index % 2)
rows["cd4"] += 20 * rows["site"]
rows["site"] = rows["site"].map({0: "North", 1: "South and the islands"})
columns = {"score": "cd4", "treatment": "art", "outcome": "retained", "covariates": ["age"]}
sites = lw.Explorer(lw.Study(rows, group="site", **columns), cutoff=(300, 399), draws=300, seed=1)
sites
"""
    tab.page.set_viewport_size({"width": 1440, "height": 2400})
    with tab.scratch_cell(code) as output:
        expect(output.get_by_text("The cutoffs differ").first).to_be_visible()
        for theme in "dark", "light":
            tab.set_theme(theme)
            assert faults(output, f"{theme}-groups") == []
        tab.page.set_viewport_size({"width": 760, "height": 2400})
        last = output.locator(".lotta-groups tr").last.locator("td").nth(-2)
        expect(last).to_be_in_viewport(ratio=1)  # the pooled effect to report
        tab.page.set_viewport_size({"width": 1440, "height": 2400})
        cutoffs = output.locator(".lotta-cutoffs")
        expect(cutoffs).to_contain_text(re.compile(r"North South and the islands Cutoff 35\d 37\d"))
        output.get_by_label("Group", exact=True).select_option(label="North")
        expect(output.locator(".lotta-estimates").last).to_contain_text(
            "First stage (compliance) 0.3"
        )
        expect(output.locator(".lotta-scope").first).to_have_text("for North alone")
        handle(output, CUTOFF).press("ArrowRight")
        expect(output.get_by_text("North has its own cutoff.")).to_be_visible()
        tab.wait_until("sites.fits and sites.fits['North'].settings.cutoff == (301, 399)")
        assert tab.evaluate("sites.fits['South and the islands'].settings.cutoff") == (300, 399)
        assert faults(output, "one-group") == []
        turn_to(output, "4 Report")
        click(output, "Run validation tests")
        expect(output.locator(".lotta-picture .bqplot:visible")).to_have_count(6)
        assert faults(output, "validation") == []


@pytest.mark.long
def test_further_questions_follow_the_horizon(tab):
    tab.page.set_viewport_size({"width": 1440, "height": 2400})
    code = "cohort = lw.Explorer(lw.datasets.cohort(), cutoff=140, horizon=5, seed=1); cohort"
    with tab.scratch_cell(code) as output:
        expect(output.get_by_role("slider", name="Horizon")).to_have_attribute(
            "aria-valuetext", "5"
        )
        expect(output.get_by_text("Smallest jump")).to_be_hidden()
        click(output, "More questions")
        output.get_by_label("Split the effect by").select_option(label="sex")
        answers = output.locator(".lotta-questions")
        expect(answers.get_by_text("Difference from man")).to_be_visible()
        output.get_by_role("slider", name="Horizon").press("ArrowLeft")
        expect(answers.get_by_text("Survival past years = 4.9, with treatment")).to_be_visible()
        expect(answers.get_by_text("Effect on survival past years = 4.9")).to_be_visible()
        expect(answers.locator(".bqplot:visible")).to_have_count(3)
        expect(answers.locator(".lotta-stale")).to_have_count(0)
        for width, theme in (760, "dark"), (1440, "light"):
            tab.set_theme(theme)
            tab.page.set_viewport_size({"width": width, "height": 2400})
            assert faults(output, f"{theme}-questions") == []
