"""A hook for MkDocs that makes a page of each notebook, with its recorded output."""

import json
import re
from pathlib import Path
from typing import Any

import nbformat
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
#: For each notebook, its code cells' sources, each with its outputs as Markdown.
RECORDING = ROOT / "docs/course/outputs.json"
_RECORDER = "docs/scripts/record_course.py"
_INVITATION = (
    "!!! tip\n    To move the sliders, run this notebook yourself: `python run.py lab` opens the "
    "course. Or [download it]({})."
)


def on_files(files: Files, config: Any) -> Files:
    recording = json.loads(RECORDING.read_text("utf-8"))
    for path in NOTEBOOKS:
        text = page(path, recording.get(path.stem, {}))
        files.append(File.generated(config, f"course/{path.stem}.md", content=text))
        files.append(File.generated(config, f"course/{path.name}", abs_src_path=str(path)))
    return files


def page(path: Path, outputs: dict[str, list[str]]) -> str:
    parts = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            text = cell.source.replace("<details>", "<details markdown>")
            parts.append(re.sub(r"\.ipynb\)", ".md)", text))
        elif cell.source in outputs:
            parts += [f"```python\n{cell.source}\n```", *outputs[cell.source]]
        else:
            raise PluginError(f"The code of {path.name} has changed. Run {_RECORDER} on it.")
    parts.insert(1, _INVITATION.format(path.name))
    return "\n\n".join(parts)
