"""Find what is clipped, overlapping or unlabelled on an explorer's screen."""

import os

LAYOUT_FAULTS = """(explorer) => {
    const faults = [];
    const shown = (selector) => [...explorer.querySelectorAll(selector)].filter(
        (e) => e.checkVisibility({visibilityProperty: true}) && e.getBoundingClientRect().width);
    const edge = explorer.getBoundingClientRect();
    const parts = shown(`button:not(.lotta-saver *, .lotta-header *), input, select,
        .slider-container, .lotta-text, .bqplot text`);
    const boxes = parts.map((part) => part.getBoundingClientRect());
    boxes.forEach((a, i) => {
        const name = parts[i].textContent.slice(0, 40) || parts[i].className;
        const frame = parts[i].closest(".bqplot")?.getBoundingClientRect() ?? edge;
        if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1
            || a.bottom > frame.bottom + 1) faults.push(`clipped: ${name}`);
        boxes.slice(0, i).forEach((b, k) => {
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1)
                faults.push(`overlap: ${name} and ${parts[k].textContent.slice(0, 40)}`);
        });
    });
    for (const figure of shown(".bqplot")) {
        const labels = [...figure.querySelectorAll(".axislabel")].filter((e) => e.textContent);
        const least = figure.closest(".lotta-curve") ? 0 : figure.closest(".lotta-forest") ? 1 : 2;
        if (labels.length < least)
            faults.push("unlabelled axis");
    }
    return faults;
}"""
# bqplot lays a figure out after a pause, and only in sight. Then an axis reaches the margin.
LAID_OUT = """(figure) => {
    figure.scrollIntoView({block: "nearest"});
    if (figure.closest(".lotta-curve"))  // which shows no horizontal axis
        return figure.querySelector(".axis .tick") !== null;
    return [...figure.querySelectorAll(".axis .domain")].some((axis) => {
        const [own, whole] = [axis, figure].map((part) => part.getBoundingClientRect());
        return Math.abs(whole.right - own.right - 16) < 2;
    });
}"""
# In one step, so that no figure can be hidden or replaced between the wait and the look.
ONCE_AT_REST = f"""(explorer) => [...explorer.querySelectorAll(".bqplot")]
    .filter((figure) => figure.checkVisibility({{visibilityProperty: true}}))
    .every({LAID_OUT})
    && ![...explorer.querySelectorAll(".bqplot *")].some((part) => part.__transition)
    && ({LAYOUT_FAULTS})(explorer)"""


def faults(within, name):
    """Of the explorer's layout. Set LOTTA_SCREENSHOTS to a folder to keep its picture."""
    explorer = within.locator(".lotta-explorer").first
    found = explorer.page.wait_for_function(
        ONCE_AT_REST, arg=explorer.element_handle(), polling=100
    )
    if folder := os.environ.get("LOTTA_SCREENSHOTS"):
        explorer.screenshot(path=f"{folder}/{name}.png")
    return found.json_value()
