"""The map of a register, in a browser."""

import pytest
from playwright.sync_api import expect

import layout

REGISTER = """
import lotta_widgets as lw

rows = lw.datasets.register(n={}).data.replace({{"hospital": {{"H07": "<b>$x$"}}}})
study = lw.Study(rows, score="age", treatment="cemented", outcome="hip_score", group="hospital")
explorer = lw.Explorer(study, cutoff=(55, 80), seed=1)
explorer
"""


@pytest.mark.parametrize("sites", [60, pytest.param(2000, marks=pytest.mark.long)])
def test_sites_are_sorted_searched_and_chosen(jupyter, sites):
    with jupyter.notebook(REGISTER.format(sites)) as tab:
        tab.run_all()
        output = tab.output(0)
        rows, chosen = (
            output.locator(".lotta-sites [role=option]"),
            output.locator(".lotta-register .lotta-tag"),
        )
        expect(output.get_by_role("status")).to_contain_text("Finished")
        expect(output.get_by_text(f"{sites:,} sites")).to_be_visible()
        assert rows.count() < 40
        assert layout.faults(output, f"register-{sites}") == []

        output.get_by_role("button", name="Size").click()
        by_size = tab.evaluate("explorer.cutoffs.summary()['rows'].sort_values().to_dict()")
        expect(rows.first).to_contain_text(f"{max(by_size.values()):,}")
        rows.nth(2).click()
        expect(chosen).to_have_text(rows.nth(2).locator("span").first.inner_text())
        tab.page.keyboard.press("End")
        expect(rows.last).to_have_attribute("aria-selected", "true")
        expect(chosen).to_have_text(last := rows.last.locator("span").first.inner_text())
        assert by_size[last] == min(by_size.values())

        name = "<b>$x$" if sites < 100 else "H1234"
        output.get_by_role("searchbox").fill(name.upper())
        expect(rows).to_have_count(1)
        tab.page.keyboard.press("Enter")
        expect(chosen).to_have_text(name)
        tab.execute("explorer.trim = (50, 85); explorer.wait()")
        size = tab.evaluate(f"int(explorer.cutoffs.summary().loc[{name!r}, 'rows'])")
        expect(rows.locator("span").nth(1)).to_have_text(str(size))
        expect(chosen).to_have_text(name)
        assert tab.errors == []
