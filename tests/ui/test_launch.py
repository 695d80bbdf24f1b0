"""`lotta lab`, and the link that it or `lotta app` prints."""

import os
import re
import sys

import pytest
from playwright.sync_api import expect

import studies
from gestures import ETA, click, download, expect_finished, handle, turn_to

LOTTA = (sys.executable, "-m", "lotta_widgets")


@pytest.fixture(scope="module")
def lab(serve):
    with serve(*LOTTA, "lab", "--no-browser") as server:
        yield server


def test_lab_opens_the_quick_start_behind_a_token(lab):
    lab.assert_needs_token()
    with lab.visit("") as tab:
        expect(tab.page.get_by_role("heading", name="Quick start")).to_be_visible()


@pytest.mark.parametrize("command", ["lab", pytest.param("app", marks=pytest.mark.long)])
def test_the_printed_link_lets_the_user_in(serve, command):
    with serve(*LOTTA, command, "--no-browser", JUPYTER_TOKEN="") as server:
        server.assert_needs_token()
        link = re.search(r"http://127\.0\.0\.1:\S+token=\w+", server.log)
        assert link, server.log
        with server.browser.new_context() as user:
            assert user.request.get(link[0], max_redirects=0).status == 200


@pytest.mark.long
def test_a_large_upload_becomes_a_fit_and_a_report(lab, tmp_path):
    rows = studies.table(5000).rename(columns={"x": "Größe", "t": "<b>arm</b>", "y": "$x$"})
    rows["<b>arm</b>"] = rows["<b>arm</b>"].map({0: "placebo", 1: "drug"})
    rows.assign(remark="·" * 5000).to_csv(
        file := tmp_path / "mine.csv", sep=";", decimal=",", index=False
    )
    assert file.stat().st_size > 50_000_000

    with lab.notebook(
        "import lotta_widgets as lw\nexplorer = lw.Explorer(seed=1)\nexplorer"
    ) as tab:
        page = tab.page
        tab.run_all()
        with page.expect_file_chooser() as chooser:
            page.locator(".lotta-explorer").get_by_role("button", name="Upload").click()
        chooser.value.set_files(file)
        expect(page.get_by_text("mine.csv: 5,000 rows, 4 columns")).to_be_visible()
        for role, column in ("Score", "Größe"), ("Treatment", "<b>arm</b>"), ("Outcome", "$x$"):
            page.get_by_label(role, exact=True).select_option(label=column)
        expect(page.get_by_role("alert").filter(has_text="counts as 1")).to_be_visible()
        page.get_by_label("Treated is").select_option(label="drug")
        expect(page.get_by_text("<b>arm</b>: given above the cutoff")).to_be_visible()
        expect(page.get_by_text("5,000 kept, none dropped")).to_be_visible()
        if folder := os.environ.get("LOTTA_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/start.png")
        click(page, "Fit this study")
        expect_finished(page)
        expect(page.locator(".lotta-estimates")).to_contain_text("Cutoff 50 ")
        handle(page, ETA).wait_for()

        turn_to(page, "4 Report")
        download(page, "Report").save_as(report := tmp_path / "report.html")
        assert tab.errors == []

    with lab.browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(report.as_uri())
        expect(page.locator("body")).to_contain_text("the effect of <b>arm</b> on $x$ is")
        assert (
            page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)")
            == [True] * 12
        )
