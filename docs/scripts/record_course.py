"""Run the notebooks in JupyterLab, and keep their output for the manual, widgets as pictures."""

import json
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import nbformat

from camera import Tab, jupyterlab, photograph, settle, turn_to
from course import NOTEBOOKS, RECORDING

_WIDGET = "application/vnd.jupyter.widget-view+json"
_OUTPUTS = "index => jupyterapp.shell.currentWidget.model.toJSON().cells[index].outputs"
_PROGRESS = re.compile(r"^.*%\|.*$|\r", re.MULTILINE)
# Tall, because bqplot lays out only what is in sight.
_WINDOW = 1240, 4000


#: The explorer's tab that a notebook asks its reader to open.
_TABS = {"04": "4 Report"}


def record(tab: Tab, path: Path) -> Iterator[tuple[str, list[str]]]:
    for index, cell in enumerate(nbformat.read(path, as_version=4).cells):
        if cell.cell_type == "code":
            if re.search(
                r"^[^#\n]*(datasets\.(art|chemo)|read_table)\(", cell.source, re.MULTILINE
            ):
                sys.exit(f"{path.name} reads a real study, whose rows must not be recorded.")
            tab.run_cell(index)
            settle(tab)
            if path.name[:2] in _TABS and tab.output(index).locator(".lotta-tabs").count():
                turn_to(tab.output(index), _TABS[path.name[:2]])
                settle(tab)
            yield cell.source, list(_as_markdown(tab, index, path))


def _as_markdown(tab: Tab, index: int, path: Path) -> Iterator[str]:
    shown = tab.output(index).locator(".jp-OutputArea-output")
    for place, output in enumerate(tab.page.evaluate(_OUTPUTS, index)):
        data = output.get("data", {})
        if "traceback" in output:
            sys.exit("\n".join(output["traceback"]))
        if "lotta" in output.get("metadata", {}):
            continue  # a widget's stand-in for readers without a kernel
        if _WIDGET in data or "image/png" in data:
            picture = f"images/{path.name[:2]}-{index}.png"
            part = shown.nth(place) if _WIDGET in data else shown.nth(place).locator("img")
            photograph(part, RECORDING.parent / picture)
            yield f"![What this cell shows]({picture})"
        elif "text/html" in data:
            html = re.sub(r"<style.*?</style>", "", data["text/html"], flags=re.DOTALL)
            line = re.sub(r"\s+", " ", html, flags=re.ASCII).strip()  # wide spaces are indents
            yield f'<div class="cell-output">{line}</div>'
        elif text := _PROGRESS.sub("", output.get("text") or data.get("text/plain", "")).strip():
            lines = (textwrap.fill(line, 88) for line in text.splitlines())
            yield "\n".join(["```text", *lines, "```"])


def main() -> None:
    recording = json.loads(RECORDING.read_text("utf-8"))
    with jupyterlab() as server:
        for path in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
            for old in RECORDING.parent.glob(f"images/{path.name[:2]}-*.png"):
                old.unlink()
            with server.notebook(source=path, size=_WINDOW) as tab:
                recording[path.stem] = dict(record(tab, path))
    RECORDING.write_text(json.dumps(recording, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main()
