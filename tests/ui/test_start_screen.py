"""The start screen and its uploads."""

import pytest
from playwright.sync_api import expect

from gestures import click, write_study
from layout import faults


@pytest.fixture(scope="module")
def tab(jupyter):
    with jupyter.notebook("import lotta_widgets as lw") as opened:
        opened.run_cell(0)
        yield opened


def test_an_upload_arrives(tab, tmp_path):
    write_study(tmp_path, "mine.csv")
    with tab.scratch_cell("lw.Explorer()") as output:
        with tab.page.expect_file_chooser() as chooser:
            output.get_by_role("button", name="Upload").click()
        chooser.value.set_files(tmp_path / "mine.csv")
        expect(output.get_by_text("mine.csv: 600 rows, 3 columns")).to_be_visible()


def test_a_note_on_the_start_screen_offers_its_remedy(tab):
    code = """
rows = lw.datasets.clinic().data
rows.loc[::500, "cd4"] = 9999
rows["visit"] = rows["retained"].map({1: "$1,250.00", 0: "-"})
rows.rename(columns={"art": "treated"}).to_csv("untidy.csv", index=False)
untidy = lw.Explorer("untidy.csv", cutoff=(300, 399), draws=300, seed=1)
untidy
"""
    tab.page.set_viewport_size({"width": 1440, "height": 2400})
    with tab.scratch_cell(code) as output:
        output.get_by_label("Score", exact=True).select_option(label="cd4")
        output.get_by_label("Outcome", exact=True).select_option(label="visit")
        output.get_by_label("Event is", exact=True).select_option(label="1250")
        expect(output.get_by_role("note")).to_have_count(2)
        for theme in "dark", "light":
            tab.set_theme(theme)
            assert faults(output, f"{theme}-notes") == []
        click(output, "Treat 9999 as missing")
        expect(output.get_by_label("Missing is")).to_have_value("cd4=9999")
        expect(output.get_by_role("note")).to_have_count(1)
        click(output, "Fit this study")
        expect(output.locator("p:visible", has_text="has a dash in")).to_have_count(1)
        assert tab.evaluate("untidy.study.dropped['cd4']") == 14
        expect(output.locator(".lotta-estimates")).to_contain_text("draws")
        assert faults(output, "noted") == []
