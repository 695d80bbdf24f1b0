"""Notebook 7, as itself and standing in for Colab. `make test-colab` runs this on ipywidgets 7."""

import os
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from driver import KERNEL
from gestures import ETA, download, drag, expect_finished, handle, turn_to

START = """
import lotta_widgets as lw
explorer = lw.Explorer(lw.datasets.scenario('2A'), cutoff=(-0.8, 0.2), draws=300, seed=1)
explorer
"""
AS_IN_COLAB = """
import os, threading, ipywidgets
os.environ["LOTTA_STREAM"] = "0"
explorer.close()
send = ipywidgets.Widget._send
def from_main_thread_only(*arguments, **keywords):
    if not threading.current_thread().name.startswith("lotta"):
        send(*arguments, **keywords)
ipywidgets.Widget._send = from_main_thread_only
"""


@pytest.fixture(scope="module")
def tab(serve):
    with serve(sys.executable, "-m", "notebook", "--no-browser", "--allow-root") as server:
        cells = [nbformat.v4.new_code_cell(code) for code in (START, AS_IN_COLAB + START)]
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, server.root / "a.ipynb")
        with server.visit("notebooks/a.ipynb") as opened:
            opened.wait_for_kernel()
            opened.run_cell(0)
            expect_finished(opened.page)
            yield opened


def test_notebook_7_streams_drags_and_downloads(tab):
    expect(tab.page.locator(".bqplot:visible")).to_have_count(5)
    drag(tab.page, tab.page.locator("[data-name='trim high']").first, -30)
    tab.wait_until("explorer.trim and explorer.state == 'done'")
    expect(tab.page.locator(".lotta-heading")).to_contain_text("are trimmed")
    assert download(tab.page, "Save as PDF: Effect").path().read_bytes().startswith(b"%PDF")
    if folder := os.environ.get("LOTTA_SCREENSHOTS"):
        tab.page.screenshot(path=f"{folder}/notebook-7.png")


def test_without_updates_from_threads_a_slider_refits_on_release(tab):
    tab.run_cell(1)
    output = tab.output(1)
    expect_finished(output)
    tab.execute("etas = []; explorer.observe(lambda change: etas.append(change.new), 'eta')")
    drag(tab.page, handle(output, ETA), 100)
    tab.wait_until("etas and explorer.state == 'done'")
    (eta,) = tab.evaluate("etas")
    turn_to(output, "4 Report")
    expect(output.get_by_text(f"η = {eta:g}; no trim").filter(visible=True)).to_have_count(1)
    expect_finished(output)
    assert b"compliance" in download(tab.page, "CSV").path().read_bytes()
