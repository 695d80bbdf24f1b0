"""From a key press on a slider to the next frame with a changed mark, in a real browser."""

import statistics

import browser

MOVES = 11
EXPLORER = """
import lotta_widgets as lw
settings = dict(cutoff=(300, 399), trim=(50, 950), seed=1)
explorer = lw.Explorer(lw.datasets.art(), autosave="art.lotta", **settings)
explorer
"""
BARE = """
import bqplot, ipywidgets, numpy as np
x, slider = np.linspace(0, 1, 100), ipywidgets.IntSlider(20)
line = bqplot.Lines(x=x, y=x, scales={"x": bqplot.LinearScale(), "y": bqplot.LinearScale()})
slider.observe(lambda change: setattr(line, "y", np.sin(change.new * x)), "value")
ipywidgets.VBox([slider, bqplot.Figure(marks=[line], layout={"height": "200px"})])
"""
WATCH = """(figure) => {
    const path = figure.querySelector("path.line"), before = path.getAttribute("d");
    window.repainted = new Promise((resolve) => {
        let start;
        addEventListener("keydown", () => (start = performance.now()), {once: true, capture: true});
        const observer = new MutationObserver(() => {
            if (figure.querySelector("path.line").getAttribute("d") === before) return;
            observer.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - start));
        });
        observer.observe(figure, {attributes: true, childList: true, subtree: true});
    });
}"""


def seconds() -> tuple[float, float]:
    """The median for η and the effect's histogram on the ART study, and that for a bare mark."""
    with browser.notebook(EXPLORER, BARE, size=(1440, 1500)) as tab:

        def move(cell: int, slider: int, key: str) -> float:
            tab.wait_until("explorer.state == 'done' and explorer._store.worker.is_idle")
            tab.wait_until("explorer._autosave._worker.is_idle")
            # The notebook's own picture of the fit is the last thing to be drawn.
            tab.output(0).locator(".lotta-kept img").wait_for(state="attached")
            tab.page.wait_for_timeout(400)
            tab.output(cell).locator(".bqplot").last.evaluate(WATCH)
            tab.output(cell).locator(".noUi-handle:visible").nth(slider).press(key)
            return tab.page.evaluate("repainted") / 1000

        keys = ["ArrowLeft"] * (MOVES // 2) + ["ArrowRight"] * (MOVES - MOVES // 2)
        ours, bare = zip(*((move(0, 2, key), move(1, 0, key)) for key in keys), strict=True)
    return statistics.median(ours), statistics.median(bare)


if __name__ == "__main__":
    print("Explorer {:.3f} s, bare mark {:.3f} s".format(*seconds()))
