"""Tab 4 offers the tables, figures and reports."""

import io
from contextlib import closing

import docx
import pytest

import lotta_widgets as lw
from lotta_widgets.widgets.tabs.exports import Exports
from lotta_widgets.widgets.tabs.report import ReportTab
from screen import buttons, part, until


@pytest.fixture
def explorer(fit):
    with closing(lw.Explorer(fit)) as found:
        found._turn_to("4 Report")
        yield found


def downloaded(explorer, view, label):
    files = []
    view._saver.offer = lambda *file: files.append(file)
    buttons(view)[label].click()
    until(explorer, lambda: files and not view._busy)
    return files[0]


def test_the_table_takes_its_columns_from_the_pins(explorer, fit):
    explorer.pin()
    explorer.trim = (10, 90)
    explorer.pin(narrow := explorer.wait())
    view = part(explorer, Exports)
    view._digits.value = 3
    name, content = downloaded(explorer, view, "CSV")
    headings, effect = content.decode("utf-8-sig").splitlines()[:2]
    assert (name, headings) == ("lotta-estimates.csv", ",Main,No trim")
    assert effect == "Effect," + ",".join(f"{f.estimates['effect'].map:.3f}" for f in (narrow, fit))

    buttons(view)["Show the table"].click()
    until(explorer, lambda: "No trim" in view._preview.value)
    explorer.unpin(explorer.pins[0])
    assert view._preview.value == "", "it would be of other pins"


def test_table_1_a_figure_and_the_word_report_download(explorer):
    view = part(explorer, Exports)
    view._table.value, view._panel.value, view._bins.value = "table-1", "takeup", 5
    assert rb"\label{tab:lotta-table-1}" in downloaded(explorer, view, "LaTeX")[1]
    assert downloaded(explorer, view, "PDF")[1].startswith(b"%PDF")
    name, content = downloaded(explorer, part(explorer, ReportTab), "Report in Word")
    assert name == "lotta-report.docx"
    assert "Limitations" in [one.text for one in docx.Document(io.BytesIO(content)).paragraphs]
