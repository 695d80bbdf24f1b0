"""What a saved notebook keeps of our widgets. None of it needs our extension."""

import os
import re
import sys
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

from driver import wait_until
from gestures import ETA, expect_finished, handle

WIDGETS = {
    "explorer": """
import ipywidgets, lotta_widgets as lw
from lotta_widgets import widgets
rows = lw.datasets.scenario("2A").data.rename(columns={"y": "<b>$y$"})
columns = dict(score="x", treatment="t", outcome="<b>$y$")
quick = dict(cutoff=(-0.8, 0.2), draws=200, seed=1)
explorer = lw.Explorer(lw.Study(rows, **columns), **quick)
explorer
""",
    "groups": """
import pandas as pd
both = pd.concat([rows.assign(site="North"), rows.assign(site="South", x=rows["x"] + 5)])
own = {"cutoff": {"North": (-0.8, 0.2), "South": (4.2, 5.2)}}
grouped = lw.Explorer(lw.Study(both, **columns, group="site"), **quick | own)
grouped
""",
    "dashboard": """
live = widgets.LiveFit(explorer.study, **quick)
panels = ipywidgets.HBox([widgets.TakeupPanel(live), widgets.EffectPanel(live)])
title = ipywidgets.Label("<i>Mine")
ipywidgets.VBox([title, widgets.Estimates(live), panels, widgets.ChecksTable(live)])
""",
    "sweep": "live.sweep('model')\nwidgets.SweepPanel(live)",
    "coverage": "demo = widgets.CoverageDemo('2A', replications=2)\ndemo.start()\ndemo",
    "clinic": "clinic = widgets.MysteryClinic(seed=5)\nclinic",
}
CELL = {name: place for place, name in enumerate(WIDGETS)}
# Until the test lets it go on, no drawing ends.
HOLD_DRAWINGS = """
import threading
from lotta_widgets.outputs import figures
go_on, sheet = threading.Event(), figures.sheet
figures.sheet = lambda *arguments: go_on.wait() and sheet(*arguments)
"""


@pytest.fixture(scope="module")
def server(serve):
    ours = {"disabledExtensions": {"lotta-widgets": True}}
    command = sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"
    with serve(*command, page_config=ours) as running:
        yield running


@pytest.fixture(scope="module")
def tab(server):
    with server.notebook(*WIDGETS.values()) as opened:
        assert not opened.page.evaluate("jupyterapp.commands.hasCommand('lotta:tutorial')")
        opened.run_all()
        opened.execute("[one.wait() for one in (explorer, grouped, live, clinic.explorer)]")
        yield opened


def path_of(tab):
    return tab.server.root / tab.page.evaluate("jupyterapp.shell.currentWidget.context.path")


def in_file(tab, name):
    """What the file on disk holds for a cell. A read in the middle of a save finds nothing."""
    try:
        cells = nbformat.read(path_of(tab), as_version=4).cells
        return cells[CELL[name]].outputs[0].data
    except (OSError, ValueError, IndexError):
        return {"text/plain": ""}


def save_once(tab, name, words):
    """One save must lead to a file with these words, and their picture."""
    tab.command("docmanager:save")

    def is_there():
        kept = in_file(tab, name)
        return words in kept["text/plain"] and "image/png" in kept

    wait_until(is_there, f"{words!r} in the file")
    return in_file(tab, name)["text/plain"]


@contextmanager
def reopened(tab, name, *, kernel, trusted=True):
    notebook = nbformat.read(path_of(tab), as_version=4)
    notebook.metadata["copy"] = name  # which voids its signature
    nbformat.write(notebook, tab.server.root / name)
    if trusted:
        assert tab.server.api.post(f"/api/contents/{name}/trust").ok
    with tab.server.visit(f"lab/workspaces/{name.partition('.')[0]}") as other:
        other.page.locator(".jp-Launcher").wait_for()
        preference = {"shouldStart": kernel, "canStart": kernel}
        other.command("docmanager:open", path=name, kernelPreference=preference)
        yield other


def test_a_save_just_as_a_fit_ends_has_its_numbers_and_then_its_picture(tab):
    tab.execute(HOLD_DRAWINGS)
    try:
        tab.execute("explorer.eta = 0.17")
        kept = tab.output(CELL["explorer"]).locator(".lotta-kept")
        expect(kept).to_contain_text("η = 0.17")
        expect(kept).to_be_hidden()
        tab.command("docmanager:save")
        assert "η = 0.17" in in_file(tab, "explorer")["text/plain"]
        assert "image/png" not in in_file(tab, "explorer")
    finally:
        tab.execute("go_on.set(); figures.sheet = sheet")
    wait_until(lambda: "image/png" in in_file(tab, "explorer"), "the picture, with no new save")


def test_a_save_during_a_fit_gets_that_fit(tab):
    tab.execute("explorer._changed.acquire(); explorer.eta = 0.16")  # so that it cannot end
    try:
        tab.command("docmanager:save")
        assert "η = 0.16" not in in_file(tab, "explorer")["text/plain"]
    finally:
        tab.execute("explorer._changed.release()")
    wait_until(lambda: "η = 0.16" in in_file(tab, "explorer")["text/plain"], "the later fit")


@pytest.mark.long
def test_after_a_reload_a_save_holds_what_the_screen_shows(tab):
    tab.execute("explorer.eta = 0.2")
    save_once(tab, "explorer", "η = 0.2;")
    tab.wait_until_saved()
    tab.page.reload()
    tab.wait_for_kernel()
    output = tab.output(CELL["explorer"])
    expect_finished(output)
    handle(output, ETA).press("ArrowLeft")
    tab.wait_until("explorer.eta == 0.19 and explorer.state == 'done'")
    expect_finished(output)
    kept = save_once(tab, "explorer", "η = 0.19")
    effect = output.locator(".lotta-estimates b").first.inner_text()
    assert f" {effect} " in next(line for line in kept.splitlines() if "parametric" in line)
    expect(output.locator(".lotta-kept")).to_be_hidden()
    expect(tab.page.get_by_text("model not found")).to_have_count(0)

    output = tab.output(CELL["groups"])
    output.get_by_label("Group").first.select_option(label="South")
    pooled, one = (
        save_once(tab, "groups", "Settings: ")
        .split("All 500 observations")[0]
        .rsplit("\nEffect", 1)
    )
    assert "pooled over the 2 groups of site" in pooled.splitlines()[0]
    assert re.search(r"\nNorth +500 +-?0\.\d.*\nSouth +500 +[45]\.\d", pooled)
    assert "South" in one


@pytest.mark.parametrize(
    ("kernel", "trusted"),
    [(True, True), *(pytest.param(False, one, marks=pytest.mark.long) for one in (True, False))],
    ids=["new kernel", "no kernel", "not trusted"],
)
def test_a_reopened_notebook_shows_every_last_result_and_no_error(tab, kernel, trusted):
    tab.execute("clinic._guess.value = 'No jump'; grouped.group = None; grouped.wait()")
    tab.wait_until("len(demo.table) == 4")
    wanted = {
        "explorer": "on <b>$y$",
        "groups": "pooled over the 2 groups of site",
        "dashboard": "<i>Mine",
        "sweep": "Sweep over",
        "coverage": "2 of 2 simulated studies",
        "clinic": "Your diagnosis: No jump",
    }
    for name, words in wanted.items():
        if words not in (kept := in_file(tab, name))["text/plain"] or "image/png" not in kept:
            save_once(tab, name, words)
    tab.wait_until_saved()
    with reopened(tab, f"kept-{kernel}-{trusted}.ipynb", kernel=kernel, trusted=trusted) as other:
        for name, words in wanted.items():
            kept = other.output(CELL[name]).locator(".lotta-kept")
            expect(kept.get_by_text(words).first).to_be_visible()
            picture = kept.locator("img").first
            expect(picture).to_have_js_property("naturalWidth", 990)
        if kernel:  # only then does JupyterLab give up on the widgets
            expect(other.page.get_by_text("model not found")).to_have_count(len(WIDGETS))
        for words in "model not found", "Loading widget":
            expect(other.page.get_by_text(words).filter(visible=True)).to_have_count(0)
        if kernel and (folder := os.environ.get("LOTTA_SCREENSHOTS")):
            other.page.evaluate("jupyterapp.shell.collapseLeft()")
            for theme in "dark", "light":
                other.set_theme(theme)
                for width in 1440, 760:
                    other.page.set_viewport_size({"width": width, "height": 6000})
                    for name, place in CELL.items():
                        path = f"{folder}/kept-{name}-{theme}-{width}.png"
                        other.output(place).screenshot(path=path)


def test_a_closed_explorer_leaves_its_result_and_says_that_it_is_closed(tab):
    with tab.scratch_cell("short = lw.Explorer(explorer.wait())\nshort") as output:
        expect_finished(output)
        tab.execute("short.close()")
        expect(output.locator(".lotta-kept img")).to_be_visible()
        expect(output.locator(".lotta-explorer")).to_have_count(0)
    with tab.scratch_cell("short") as output:
        expect(output).to_contain_text("This Explorer has been closed.")
