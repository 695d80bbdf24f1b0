import pytest
from playwright.sync_api import expect

from gestures import click, expect_finished
from layout import faults

CELL = "from lotta_widgets import widgets\nclinic = widgets.MysteryClinic(seed=5)\nclinic"


@pytest.mark.long
def test_a_student_diagnoses_a_case_and_goes_on_to_the_next(jupyter):
    with jupyter.notebook(CELL, size=(1000, 1600)) as tab:
        tab.run_all()
        page = tab.output(0).locator(".lotta").first  # and not what is kept of it, unseen
        expect_finished(page)
        expect(page.get_by_role("button", name="Reveal")).to_be_disabled()
        truth = tab.evaluate("clinic.answers().loc['A', 'flaw']")
        page.get_by_label("Your diagnosis").select_option(label=truth)
        click(page, "Reveal")
        expect(page.get_by_text("1 of 1 right")).to_be_visible()
        expect(page.get_by_text("What to do.")).to_be_visible()
        assert faults(page, "clinic") == []
        click(page, "Case B")
        expect(page.get_by_text("What to do.")).to_have_count(0)
        tab.wait_until("clinic.case == 'B' and clinic.explorer.state == 'done'")
        expect(page.locator(".lotta-heading")).to_contain_text(
            tab.evaluate("clinic.explorer.study.outcome")
        )
        assert tab.errors == []
