"""`lotta app`. These tests share one server, in order, and the last one stops it."""

import os
import sys

import psutil
import pytest
from playwright.sync_api import expect

import studies
from gestures import click, download, expect_finished, turn_to

CUT_OFF = "This page is cut off"


@pytest.fixture(scope="module")
def server(serve, tmp_path_factory):
    file = tmp_path_factory.mktemp("app") / "dates.csv"
    studies.dated().drop(columns="t").to_csv(file, index=False)
    with serve(sys.executable, "-m", "lotta_widgets", "app", str(file), "--no-browser") as running:
        yield running


@pytest.fixture(scope="module")
def page(server):
    with server.visit("") as tab:
        tab.page.get_by_label("Guideline").fill("2021-02-20")
        tab.page.keyboard.press("Enter")
        click(tab.page, "Fit this study")
        expect_finished(tab.page)
        yield tab.page


def estimates(page):
    expect_finished(page)
    return page.locator(".lotta-estimates").inner_text()


def banner(page):
    return page.get_by_role("alert").filter(has_text=CUT_OFF)


def photograph(page, name):
    if folder := os.environ.get("LOTTA_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def test_it_serves_the_explorer_alone_on_loopback_behind_a_token(server, page):
    server.assert_needs_token()
    expect(page.locator(".lotta-control input:visible").first).to_have_value("2021-02-20")
    expect(page.locator(".bqplot .tick", has_text="Feb 2021")).to_be_visible()
    expect(page.get_by_text("until the app is stopped")).to_be_visible()
    photograph(page, "app")
    assert download(page, "Save as SVG: Outcome").suggested_filename == "lotta-outcome.svg"


def test_a_reload_brings_back_the_last_change(server, page):
    turn_to(page, "3 Sensitivity")
    before = estimates(page)
    click(page, "Pin this fit")
    expect(page.get_by_role("button", name="Remove")).to_have_count(1)
    page.reload()  # at once, before the pause after which a change is written
    assert estimates(page) == before
    turn_to(page, "3 Sensitivity")
    expect(page.get_by_role("button", name="Remove")).to_have_count(1)
    expect(banner(page)).to_have_count(0)
    assert list(server.root.iterdir()) == []


def test_another_browser_gets_none_of_it(server, page):
    (cookie,) = [one for one in page.context.cookies() if one["name"].startswith("lotta-app")]
    with server.visit("") as other:
        expect(other.page.get_by_label("Guideline")).to_have_value("")
        expect(other.page.locator(".lotta-estimates")).to_have_count(0)
        file = f"{server.url}/voila/files/{cookie['value']}/analysis.lotta"
        assert other.page.request.get(file).status == 403
    with server.browser.new_context() as tokenless:
        tokenless.add_cookies([cookie])
        assert tokenless.request.get(server.url, max_redirects=0).status in (302, 403)
    expect(banner(page)).to_have_count(0)


@pytest.mark.long
def test_a_second_tab_takes_the_analysis_and_the_first_says_so(server, page):
    before = estimates(page)
    with page.context.new_page() as second:
        second.goto(server.url)
        assert estimates(second) == before
        expect(banner(page)).to_contain_text("another tab")
        click(page, "Bring the analysis back")
        expect(banner(second)).to_contain_text("another tab")
    assert estimates(page) == before


@pytest.mark.long
def test_a_kernel_that_dies_is_owned_up_to(server, page):
    before = estimates(page)
    for process in psutil.Process(server.pid).children(recursive=True):
        if "ipykernel_launcher" in process.cmdline():
            process.kill()
    expect(banner(page)).to_contain_text("has died")
    photograph(page, "app-died")
    click(page, "Bring the analysis back")
    expect(banner(page)).to_have_count(0)
    assert estimates(page) == before


def test_the_page_says_when_its_server_has_gone(server, page):
    expect(banner(page)).to_have_count(0)
    server.stop()
    expect(banner(page)).to_contain_text("its server has stopped")
    expect(page.locator("#rendered_cells")).to_have_js_property("inert", True)
    photograph(page, "app-gone")
