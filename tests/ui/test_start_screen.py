"""The start screen and its uploads, on a server whose limit on a message is the usual 10 MiB."""

import re

import pytest
from playwright.sync_api import expect

from gestures import click, expect_finished
from layout import faults
from studies import table

START = """
import os, tempfile
import lotta_widgets as lw
os.chdir(tempfile.mkdtemp(dir={root!r}))
explorer = lw.Explorer(cutoff=(40, 60), draws=100, seed=1)
explorer
"""


@pytest.fixture(scope="module")
def tab(jupyter):
    with jupyter.notebook("", size=(1440, 1600)) as opened:
        yield opened


@pytest.fixture
def screen(tab):
    """A new start screen, in an empty folder."""
    with tab.scratch_cell(START.format(root=str(tab.server.root))) as output:
        expect(output.get_by_role("button", name="Upload")).to_be_visible()
        yield output
        tab.execute("explorer.close()")
    assert tab.errors == []


@pytest.fixture
def folder(tab, screen):
    return tab.server.root / tab.evaluate("os.getcwd()")


def upload(screen, file):
    """By the keyboard."""
    with screen.page.expect_file_chooser() as chooser:
        screen.get_by_role("button", name="Upload", exact=True).press("Enter")
    chooser.value.set_files(file)


def test_uploads_of_any_size_arrive_or_say_why_not_and_stay_out_of_the_notebook(
    tab, screen, folder, tmp_path
):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(1_100_000_000)
    upload(screen, huge)
    expect(screen.get_by_role("alert")).to_contain_text("has 1,100.0 MB, and an upload may have")
    huge.unlink()

    rows = table().assign(patient=[f"Confidential{'.' * 20_000}{n}" for n in range(600)])
    rows.loc[:4, "patient"] = "shown"
    rows.to_csv(large := tmp_path / "mine.csv", index=False)
    assert large.stat().st_size > 11 * 2**20
    upload(screen, large)
    expect(screen.get_by_text("mine.csv: 600 rows, 4 columns")).to_be_visible()
    expect(screen.get_by_role("alert")).to_have_count(0)
    assert (folder / "mine.csv").read_bytes() == large.read_bytes()
    tab.execute("import ipywidgets; state = str(ipywidgets.Widget.get_manager_state())")
    assert tab.evaluate("('mine.csv' in state, 'Confidential' in state)") == (True, False)
    assert tab.evaluate("len(state)") < 2**20

    screen.get_by_label("Guideline").fill("3,25")
    tab.page.keyboard.press("Enter")
    expect(screen.get_by_label("Guideline")).to_have_value("3.25")
    upload(screen, large)  # again, which starts clean
    expect(screen.get_by_label("Guideline")).to_have_value("")
    assert [path.name for path in folder.iterdir()] == ["mine.csv"]


def test_an_upload_can_be_cancelled_while_the_kernel_is_busy(tab, screen, folder, tmp_path):
    table(60_000).to_csv(file := tmp_path / "mine.csv", index=False)
    tab.execute("import time")
    wait = "while not os.path.exists('go on'): time.sleep(0.02)"
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    tab.page.evaluate(f"code => {{ {kernel}.requestExecute({{code}}) }}", wait)
    tab.page.wait_for_function(f"{kernel}.status === 'busy'")
    # JupyterLab may pass a widget's messages on beside a running cell, so the page holds them too.
    with tab.page.expect_file_chooser() as chooser:
        screen.get_by_role("button", name="Upload", exact=True).click()
    chooser.value.set_files(file)
    click(screen, "Cancel the upload")
    (folder / "go on").touch()
    table().to_csv(other := tmp_path / "other.csv", index=False)
    upload(screen, other)
    expect(screen.get_by_text("other.csv: 600 rows")).to_be_visible()
    assert [path.name for path in folder.glob("*.csv")] == ["other.csv"]


@pytest.mark.long
def test_an_upload_and_then_its_code_in_a_new_kernel(tab, screen, folder, tmp_path):
    table(300).to_csv(folder / "mine.csv", index=False)
    rows = table().assign(t=lambda rows: rows["t"].map({0: "placebo", 1: "drug"}))
    rows.to_csv(file := tmp_path / "mine.csv", index=False, sep=";", decimal=",")
    upload(screen, file)
    expect(screen.get_by_text("mine-2.csv: 600 rows")).to_be_visible()
    screen.get_by_label("Treated is").select_option(label="drug")
    expect(screen.get_by_text("600 kept")).to_be_visible()
    click(screen, "Fit this study")
    expect_finished(screen)
    click(screen, "Code")
    code = screen.locator(".lotta-code").inner_text()
    numbers = "explorer.wait().summary().to_csv()"
    with tab.server.notebook("") as other:
        other.execute(f"import os; os.chdir({str(folder)!r})")
        other.execute(code)
        assert other.evaluate(numbers) == tab.evaluate(numbers)

    click(screen, "Change data")
    expect(screen.get_by_label("Treated is").locator(":checked")).to_have_text("drug")
    click(screen, "Back to the analysis")
    expect(screen.get_by_label("Treated is")).to_be_hidden()
    expect(screen.locator(".lotta-estimates")).to_be_visible()


def test_the_folders_list_refreshes_and_picking_again_reads_again(tab, screen, folder):
    tab.page.mouse.move(0, 0)
    table().to_csv(folder / (name := "$x$ & y.csv"), index=False)
    screen.get_by_text("1. Choose your data").hover()
    click(screen, name)
    expect(screen.get_by_text("600 kept")).to_be_visible()
    screen.get_by_label("Treated", exact=True).select_option(label="below the cutoff")
    expect(screen.get_by_text("given below the cutoff (as stated)")).to_be_visible()

    table(300).assign(age=lambda rows: rows.index % 43 + 20, b=0).to_csv(folder / name, index=False)
    click(screen, name)
    expect(screen.get_by_text("300 kept")).to_be_visible()
    shown = screen.get_by_label("Treated", exact=True).locator(":checked")
    expect(shown).to_have_text("found, or else above")
    expect(screen.get_by_label("Score", exact=True).locator(":checked")).to_have_text("x")
    expect(screen.get_by_role("button", name="HIV clinic")).to_be_visible()

    adjust = screen.get_by_role("toolbar", name="Adjust for")
    adjust.get_by_role("button", name="age").click()
    expect(screen.get_by_role("row", name="Adjusted age")).to_be_visible()
    for key in "ArrowRight", "Enter":
        tab.page.keyboard.press(key)
    expect(screen.get_by_role("alert")).to_contain_text("Adjust for: Column 'b' is constant")
    tab.page.keyboard.press("Space")
    adjust.get_by_role("button", name="age").click()
    expect(adjust.get_by_role("button", pressed=True)).to_have_count(0)
    expect(screen.get_by_text("300 kept")).to_be_visible()


def test_a_refusal_is_marked_and_a_note_offers_its_remedy(tab, screen, folder):
    rows = table(binary=True).assign(age=lambda rows: rows.index % 43 + 20, site="North")
    rows.loc[::50, "x"] = 9999
    rows["y"] = rows["y"].map({1: "$1,250.00", 0: "-"})
    rows.to_csv(folder / "untidy.csv", index=False)

    def look(name):
        for width, theme in (760, "dark"), (1440, "dark"), (760, "light"), (1440, "light"):
            tab.page.set_viewport_size({"width": width, "height": 1600})
            tab.set_theme(theme)
            assert faults(screen, f"start-{name}-{width}-{theme}") == []

    look("empty")
    tab.execute("explorer._start.choose('untidy.csv')")
    expect(screen.get_by_role("alert")).to_contain_text(re.compile("Event is: .* Choose the one"))
    expect(screen.get_by_label("Event is")).to_have_css("outline-style", "solid")
    look("refused")
    screen.get_by_label("Event is").select_option(label="1250")
    expect(screen.get_by_role("note")).to_have_count(2)
    look("noted")
    click(screen, "Treat 9999 as missing")
    expect(screen.get_by_label("Missing is")).to_have_value("x=9999")
    expect(screen.get_by_role("note")).to_have_count(1)
    click(screen, "Fit this study")
    expect(screen.locator("p:visible", has_text="has a dash in")).to_have_count(1)
    expect(screen.locator(".lotta-estimates")).to_contain_text("draws")
    assert tab.evaluate("explorer.study.dropped['x']") == 12
    assert faults(screen, "noted") == []
