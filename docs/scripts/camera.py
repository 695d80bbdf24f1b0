"""Photograph a real JupyterLab, which is set up as in the browser tests."""

import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator

ROOT = Path(__file__).parents[2]
sys.path += [str(ROOT / folder) for folder in ("benchmarks", "tests", "tests/ui")]

from browser import jupyterlab  # noqa: E402
from driver import Tab  # noqa: E402
from gestures import click, turn_to  # noqa: E402

__all__ = ["ROOT", "Tab", "click", "jupyterlab", "photograph", "settle", "turn_to"]

_ALL_IDLE = """all(
    one._store.worker.is_idle if hasattr(one, "_store") else one._worker.is_idle
    for one in [*globals().values(), getattr(globals().get("clinic"), "explorer", None)]
    if hasattr(one, "_store") or hasattr(one, "_worker")
)"""


def settle(tab: Tab) -> None:
    """Wait until the notebook's fits have finished, and the page has caught up."""
    tab.wait_until(_ALL_IDLE)
    tab.page.wait_for_timeout(1500)


def photograph(part: Locator, path: Path) -> None:
    """In 256 colours, which keeps the files small."""
    part.page.mouse.move(0, 0)
    image = Image.open(io.BytesIO(part.screenshot())).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
