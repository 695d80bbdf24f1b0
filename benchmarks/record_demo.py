"""Record the README's animation from the real explorer: python benchmarks/record_demo.py"""

import io
import time
from pathlib import Path

from PIL import Image

import browser

TARGET = Path(__file__).parents[1] / "docs/images"
CELL = """
import lotta_widgets as lw
explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
explorer
"""
# Which visible handle, and by how many pixels: the trim's ends, η, and the cutoff interval's end.
DRAGS = [(4, -70), (3, 25), (2, 10), (1, -14)]


def main() -> None:
    frames, times = [], []
    with browser.notebook(CELL, size=(1400, 1040)) as tab:
        page = tab.page
        tab.wait_until("explorer.state == 'done' and explorer._worker.is_idle")
        page.wait_for_timeout(1500)
        area = page.locator(".lotta-explorer").bounding_box()

        def film(duration: float) -> None:
            end = time.monotonic() + duration
            while time.monotonic() < end:
                frames.append(Image.open(io.BytesIO(page.screenshot(clip=area))).convert("RGB"))
                times.append(time.monotonic())

        film(1.5)
        frames[0].save(TARGET / "explorer.png", optimize=True)
        for which, pixels in DRAGS:
            box = page.locator(".noUi-handle:visible").nth(which).bounding_box()
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            page.mouse.move(x, y)
            page.mouse.down()
            for part in 0.5, 1:
                page.mouse.move(x + part * pixels, y)
                film(0.6)
            page.mouse.up()
            film(4.5)
    shades = frames[0].quantize(96)
    first, *rest = (frame.quantize(palette=shades, dither=Image.Dither.NONE) for frame in frames)
    durations = [
        1000 * (later - now) for now, later in zip(times, [*times[1:], times[-1] + 2], strict=True)
    ]
    first.save(
        TARGET / "explorer.gif", save_all=True, append_images=rest, duration=durations, loop=0
    )


if __name__ == "__main__":
    main()
