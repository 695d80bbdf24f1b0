import json
import re

import pytest
from matplotlib.figure import Figure

import examples
import replications
from examples import DOCS, PAGES

# The notebook of step 3 fits that page's specification curve too.
WITH_CODE = [
    pytest.param(page, id=page.stem, marks=[pytest.mark.long] * (page.stem == "sensitivity"))
    for page in PAGES
    if examples.code(page)
]


@pytest.mark.usefixtures("in_scratch")
@pytest.mark.parametrize("page", WITH_CODE)
def test_a_pages_examples_run_and_give_the_output_that_it_shows(page):
    for example in examples.run(page.read_text("utf-8")):
        if (shown := example.block["output"]) is not None:
            assert shown.strip()
            assert examples.agrees(shown, example.output), example.output
        if isinstance(example.value, Figure):
            assert example.block["picture"]


@pytest.mark.parametrize(
    ("shown", "found", "same"),
    [
        ("effect  0.51\n", "effect 0.55", True),
        ("effect 0.51", "effect 0.56", False),
        ("0.5", "0.58", False),
        ("4.1", "4.3", True),
        ("0.5", "0.8", False),
        ("-0.02", "0.01", True),
        ("0.30", "-0.30", False),
        ("cutoff 355", "cutoff 354", False),
        ("100% of its peak", "97% of its peak", True),
        ("'ok'", "'warn'", False),
        ("State(...) 0.2", "State(1.5, 7) 0.2", True),
        ("", "surprise", False),
    ],
)
def test_output_may_differ_only_as_draws_do(shown, found, same):
    assert examples.agrees(shown, found) == same


def test_every_picture_is_shown_and_every_link_of_the_readme_leads_somewhere():
    shown = "".join(page.read_text("utf-8") for page in PAGES)
    assert [one.name for one in DOCS.glob("images/*") if f"images/{one.name})" not in shown] == []
    links = re.findall(r"\]\(([^)#]+)", PAGES[0].read_text("utf-8"))
    assert [link for link in links if not (DOCS.parent / link).exists()] == []
    assert {f"docs/{page.name}" for page in PAGES[1:]} - set(links) == {"docs/index.md"}


def test_the_course_has_output_for_every_cell():
    recording = json.loads((DOCS / "course/outputs.json").read_text("utf-8"))
    assert len(recording) == 15
    for cells in recording.values():
        for source, outputs in cells.items():
            assert outputs, source


@pytest.mark.long
@pytest.mark.usefixtures("data_dir")
def test_the_replications_page_holds_what_its_command_prints():
    found = {name: replications.replicate(case) for name, case in replications.CASES.items()}
    printed = "\n".join(replications.tables(found))
    shown = re.findall(
        r"^\| Study .*?\n\n", (DOCS / "replications.md").read_text("utf-8"), re.M | re.S
    )
    # Its estimates are noise, whose long tails move from one processor to the next.
    steady = re.sub(r"(Chemotherapy \|  \|).*", r"\1 ...", "".join(shown))
    assert examples.agrees(steady, printed), printed
    for name, one in found.items():
        for published in replications.CASES[name].published[:1]:
            assert all(low < published < high for _, low, high in [*one.estimates.values()][1:])
