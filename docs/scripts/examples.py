"""Run the manual's examples. As a script, write their output and figures into the manual.

A page's `python` blocks run in order, in an empty folder. A `text` block right after one holds its
output, and a picture right after one is the figure that it ends in.
"""

import ast
import io
import re
import sys
import textwrap
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from lotta_widgets import widgets

DOCS = Path(__file__).parents[1]
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
WIDTH = 100  # that to which the package wraps what it prints
#: Draws differ between processors, so a decimal or percentage may end in a digit this far off.
LAST_DIGIT, ONLY_DECIMAL = 4, 2
_BLOCK = re.compile(
    r"^```python\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<output>.*?)^```\n|\n!\[[^\]]*\]\((?P<picture>[^)]+)\))?",
    re.MULTILINE | re.DOTALL,
)
_DECIMAL = re.compile(r"(-?\d+\.\d+|\d+(?=%))")


class Example(NamedTuple):
    """A block of a page, with what it printed and the value of its last line."""

    block: re.Match[str]
    printed: str
    value: Any

    @property
    def output(self) -> str:
        shown = self.printed + ("" if self.value is None else f"{self.value!r}\n")
        lines = (line.rstrip() for line in shown.splitlines())
        return "".join(f"{textwrap.fill(line, WIDTH)}\n" for line in lines)


def run(text: str) -> Iterator[Example]:
    names: dict[str, Any] = {}
    try:
        for block in _BLOCK.finditer(text):
            statements = ast.parse(block["code"]).body
            last = statements.pop().value if isinstance(statements[-1], ast.Expr) else None
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(ast.Module(statements, []), "example", "exec"), names)
                value = last and eval(compile(ast.Expression(last), "example", "eval"), names)
            yield Example(block, printed.getvalue(), value)
    finally:
        close(names)


def code(page: Path) -> str:
    return "".join(block["code"] for block in _BLOCK.finditer(page.read_text("utf-8")))


def close(names: dict[str, Any]) -> None:
    """End the threads that an example started."""
    for value in names.values():
        if isinstance(value, widgets.LiveFit | widgets.CoverageDemo | widgets.MysteryClinic):
            value.close()


def agrees(shown: str, found: str) -> bool:
    """Whether words and whole numbers are the same, and decimals nearly. `...` is anything."""
    parts = _DECIMAL.split(" ".join(shown.split()))
    words = (".*?".join(map(re.escape, part.split("..."))) for part in parts[::2])
    match = re.fullmatch(_DECIMAL.pattern.join(words), " ".join(found.split()))
    return match is not None and all(map(_near, parts[1::2], match.groups()))


def _near(shown: str, found: str) -> bool:
    # Python prints 0.50 as 0.5, which must not widen the margin.
    places = max(len(number.partition(".")[2]) for number in (shown, found))
    steps = ONLY_DECIMAL if places == 1 else LAST_DIGIT
    return abs(float(shown) - float(found)) <= (steps + 0.5) * 10**-places


def rewrite(page: Path) -> None:
    text = page.read_text("utf-8")
    with TemporaryDirectory() as folder, chdir(folder):
        examples = list(run(text))
    for example in reversed(examples):
        block = example.block
        if block["picture"] and isinstance(example.value, Figure):
            example.value.savefig(
                page.parent / block["picture"], dpi=150 if example.value.get_figwidth() < 5 else 125
            )
        elif (shown := block["output"]) is not None:
            if "..." in shown and agrees(shown, example.output):
                continue  # It was shortened on purpose, and still holds.
            text = text[: block.start("output")] + example.output + text[block.end("output") :]
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        rewrite(page)
