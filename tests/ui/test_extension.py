"""The extension, here or in the environment of LOTTA_INSTALLED_PYTHON, as in CI the wheel's."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gestures import click, expect_finished, write_study
from lotta_widgets import launch

SAVED = Path(__file__).parents[1] / "released/format-1/first.lotta"


@pytest.fixture(scope="module")
def server(serve):
    python = os.environ.get("LOTTA_INSTALLED_PYTHON")
    if python is None and not launch.has_extension():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The extension is not built. It needs Node.js at install time.")
    python = python or sys.executable
    path = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
    with serve(python, "-m", "jupyterlab", "--no-browser", "--allow-root", PATH=path) as running:
        yield running


@pytest.fixture
def tab(server, request):
    with server.visit(f"lab/workspaces/{request.node.name[:40]}") as opened:
        yield opened
        assert opened.errors == []


def card(page, label):
    return page.locator(".jp-LauncherCard", has_text=label)


def listed(page, name):
    return page.locator(".jp-DirListing-item").get_by_text(name, exact=True)


def test_the_new_analysis_card_makes_a_cell_that_brings_the_analysis_back(tab, server):
    (server.root / "LoTTA analysis.ipynb").write_text("mine")
    card(tab.page, "New LoTTA analysis").click()
    click(tab.page, "Sharp design")
    expect_finished(tab.page)
    assert (server.root / "LoTTA analysis.ipynb").read_text() == "mine"
    assert (server.root / "LoTTA analysis 2.ipynb").exists()

    tab.execute("explorer.pin(explorer.wait()); explorer.donut = 0.01")
    state = "(explorer.wait().summary().to_csv(), explorer.donut, len(explorer.pins))"
    before = tab.evaluate(state)
    tab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    tab.wait_for_kernel()
    tab.run_cell(0)
    tab.wait_until("'explorer' in globals()")
    expect_finished(tab.page)
    assert tab.evaluate(state) == before


@pytest.mark.long
def test_the_tutorial_card(tab, server):
    (server.root / "lotta-tutorial").mkdir(exist_ok=True)
    (edited := server.root / "lotta-tutorial/08-coverage.ipynb").write_text("mine")
    card(tab.page, "LoTTA tutorial").click()
    expect(tab.page.get_by_role("heading", name="Quick start")).to_be_visible()
    tab.wait_for_kernel()
    tab.run_cell(1)
    expect_finished(tab.page)
    assert len(list(edited.parent.glob("*.ipynb"))) == 15
    assert edited.read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="allows no quote in a file's name")
@pytest.mark.long
def test_the_menu_item_keeps_any_name_as_text(tab, server):
    write_study(server.root, name := 'é"); import os #.CSV')
    tab.page.reload()
    listed(tab.page, name).click(button="right")
    tab.page.get_by_role("menuitem", name="Analyse with LoTTA").click()
    expect(tab.page.get_by_text("600 kept, none dropped")).to_be_visible()
    tab.page.get_by_label("Treatment", exact=True).select_option(label="none")
    expect(tab.page.get_by_text("so its cutoff must be known")).to_be_visible()
    tab.page.get_by_label("Guideline").fill("50")
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_text("observations at the guideline")).to_be_visible()
    click(tab.page, "Fit this study")
    expect_finished(tab.page)
    assert repr(name) in tab.evaluate("explorer.wait().code()")


@pytest.mark.long
def test_a_double_click_opens_a_saved_fit(tab, server):
    shutil.copy(SAVED, server.root / "saved.lotta")
    tab.page.reload()
    listed(tab.page, "saved.lotta").dblclick()
    expect_finished(tab.page)
    expect(tab.page.locator(".lm-TabBar-tabLabel", has_text="saved.lotta")).to_have_count(0)
    assert (server.root / "saved.lotta").read_bytes() == SAVED.read_bytes()


@pytest.mark.long
def test_a_file_on_another_drive_is_known_by_its_local_path(tab, server):
    shutil.copy(SAVED, server.root / "far.lotta")
    tab.page.locator(".jp-Launcher").wait_for()
    tab.page.evaluate("""() => {
        const { contents } = jupyterapp.serviceManager;
        contents.addDrive(new contents._defaultDrive.constructor({ name: "Other" }));
    }""")
    tab.command("docmanager:open", path="Other:far.lotta")
    call = 'lw.Explorer("far.lotta", autosave="far analysis.lotta")'
    expect(tab.page.locator(".jp-Notebook")).to_contain_text(call)
    opened = tab.page.evaluate("jupyterapp.shell.currentWidget.context.path")
    assert opened == "Other:far analysis.ipynb"

    (server.root / "lotta-tutorial").mkdir(exist_ok=True)
    tab.command("lotta:tutorial", cwd="Other:lotta-tutorial")
    assert (server.root / "lotta-tutorial/00-quick-start.ipynb").exists()
    assert not (server.root / "lotta-tutorial/lotta-tutorial").exists()


@pytest.mark.long
def test_a_kernel_without_the_package_says_how_to_get_it(tab, server):
    hide = "--IPKernelApp.exec_lines=import sys; sys.modules['lotta_widgets'] = None"
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", hide],
        "display_name": "Bare",
        "language": "python",
    }
    (folder := server.home / "data/kernels/python3").mkdir(parents=True)
    (folder / "kernel.json").write_text(json.dumps(spec))
    try:
        tab.page.reload()
        card(tab.page, "New LoTTA analysis").click()
        expect(tab.page.locator(".jp-OutputArea")).to_contain_text("%pip install PATH")
    finally:
        shutil.rmtree(folder)
