"""Take the manual's screenshots, and film the README's animation, in a real JupyterLab."""

import io
import time
from contextlib import chdir

from PIL import Image

import examples
from camera import ROOT, Tab, click, jupyterlab, photograph, settle, turn_to

IMAGES = ROOT / "docs/images"
EXPLORER = """
import lotta_widgets as lw
explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
explorer
"""
QUESTIONS = """
cohort = lw.Explorer(lw.datasets.cohort(), cutoff=140, horizon=5, seed=1)
cohort.by = "sex"
cohort
"""
REGISTER = "register = lw.Explorer(lw.datasets.register(), cutoff=(55, 80), seed=1); register"
# Not the course's seed, whose answers the manual must not give away.
CLINIC = "clinic = lw.widgets.MysteryClinic(seed=100); clinic.case = 'C'; clinic"
# Which visible handle, and by how many pixels: the trim's ends, η, and the cutoff interval's end.
DRAGS = [(4, -70), (3, 25), (2, 10), (1, -14)]


def tabs(tab: Tab) -> None:
    output = tab.output(0)
    photograph(output.locator(".lotta-explorer"), IMAGES / "explorer.png")
    turn_to(output, "2 Cutoff")
    settle(tab)
    photograph(output.locator(".lotta:has(> * > .lotta-passed)"), IMAGES / "checks.png")
    turn_to(output, "3 Sensitivity")
    tab.execute("explorer.sensitivity()")
    settle(tab)
    photograph(output.locator(".lotta-variations"), IMAGES / "sensitivity.png")
    turn_to(output, "4 Report")
    click(output, "Run validation tests")
    pictures = output.locator(".lotta-row:has(> .lotta-picture)")
    pictures.wait_for()
    settle(tab)
    photograph(pictures, IMAGES / "validation.png")
    turn_to(output, "Overview")
    settle(tab)


def film(tab: Tab) -> None:
    page, frames, times = tab.page, [], []
    area = page.locator(".lotta-explorer").bounding_box()

    def roll(duration: float) -> None:
        end = time.monotonic() + duration
        while time.monotonic() < end:
            frames.append(Image.open(io.BytesIO(page.screenshot(clip=area))).convert("RGB"))
            times.append(time.monotonic())

    roll(1.5)
    for which, pixels in DRAGS:
        box = page.locator(".noUi-handle:visible").nth(which).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        for part in 0.5, 1:
            page.mouse.move(x + part * pixels, y)
            roll(0.6)
        page.mouse.up()
        roll(3)
    shades = frames[0].quantize(96)
    first, *rest = (frame.quantize(palette=shades, dither=Image.Dither.NONE) for frame in frames)
    durations = [
        1000 * (later - now) for now, later in zip(times, [*times[1:], times[-1] + 2], strict=True)
    ]
    first.save(
        IMAGES / "explorer.gif", save_all=True, append_images=rest, duration=durations, loop=0
    )


def cells(tab: Tab) -> None:
    """The pictures of single cells. The pages' own examples have written the files."""
    with tab.scratch_cell("lw.Explorer()") as output:
        settle(tab)
        photograph(output.locator(".lotta-explorer"), IMAGES / "start.png")
    with tab.scratch_cell('lw.Explorer("export.csv")') as output:
        for role, column in {"Score": "age", "Treatment": "enrolled", "Outcome": "cost"}.items():
            output.get_by_label(role, exact=True).select_option(label=column)
        output.get_by_role("note").wait_for()
        settle(tab)
        photograph(output.locator(".lotta-explorer"), IMAGES / "untidy.png")
    with tab.scratch_cell(CLINIC) as output:
        output.get_by_label("Your diagnosis").select_option(label="Manipulated scores")
        click(output, "Reveal")
        output.get_by_text("What to do.").filter(visible=True).wait_for()
        settle(tab)
        photograph(output.locator(".lotta-clinic"), IMAGES / "clinic.png")
    with tab.scratch_cell(QUESTIONS) as output:
        settle(tab)
        turn_to(output, "More questions")
        output.locator(".lotta-questions .bqplot").nth(2).wait_for()
        settle(tab)
        photograph(output.locator(".lotta-explorer"), IMAGES / "explorer-questions.png")
    hospitals = examples.code(examples.DOCS / "groups.md")
    with tab.scratch_cell(hospitals) as output:
        settle(tab)
        photograph(output.locator(".lotta-explorer"), IMAGES / "explorer-groups.png")
    with tab.scratch_cell(REGISTER) as output:
        settle(tab)
        photograph(output.locator(".lotta-explorer"), IMAGES / "explorer-register.png")
    dashboard = examples.code(examples.DOCS / "explorer.md").partition("import ipywidgets")[1:]
    with tab.scratch_cell("".join(dashboard)) as output:
        settle(tab)
        photograph(output.locator(".jp-OutputArea-output").last, IMAGES / "dashboard.png")


def report(tab: Tab) -> None:
    page = tab.page
    page.set_content((tab.server.root / "report.html").read_text("utf-8"))
    page.add_style_tag(content="main { height: 900px; overflow: hidden; contain: paint }")
    photograph(page.locator("main"), IMAGES / "report.png")
    page.set_content((tab.server.root / "table.html").read_text("utf-8"))
    photograph(page.locator(".lotta-journal"), IMAGES / "table.png")


def main() -> None:
    with jupyterlab() as server:
        with chdir(server.root):
            for name in "untidy.md", "reporting.md":
                list(examples.run((examples.DOCS / name).read_text("utf-8")))
            exec(f"{examples.code(examples.DOCS / 'tables.md')}\ntable.save('table.html')", {})
        with server.visit(size=(1000, 1000)) as tab:
            card = tab.page.get_by_text("New LoTTA analysis")
            section = tab.page.locator(".jp-Launcher-section", has=card)
            photograph(section.last, IMAGES / "launcher.png")
        with server.notebook(EXPLORER, size=(1400, 2000)) as tab:
            tab.run_all()
            settle(tab)
            tabs(tab)
            cells(tab)
        with server.notebook(EXPLORER, size=(1400, 1040)) as tab:
            tab.run_all()
            settle(tab)
            film(tab)
            tab.page.goto("about:blank")
            report(tab)


if __name__ == "__main__":
    main()
