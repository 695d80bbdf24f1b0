"""What a user's hand does on the explorer."""

import re

from playwright.sync_api import expect

from studies import table

CUTOFF, ETA, TRIM, DONUT = range(4)
FINISHED = re.compile(r"[0-9] draws$")
#: Words that only one tab shows.
LANDMARKS = {
    "1 Data": "Running variable (score)",
    "2 Cutoff": "Did the sampler",
    "3 Sensitivity": "Compare fits of your own",
    "4 Report": "What to report",
}


def handle(page, control, which=0):
    return page.locator(".lotta-control").nth(control).get_by_role("slider").nth(which)


def drag(page, locator, pixels, start=0.5):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    x, y = box["x"] + start * box["width"], box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=4)
    page.mouse.up()


def click(page, label):
    """In one event, since a redraw can move the button between a press and its release."""
    button = page.get_by_role("button", name=label, exact=True)
    button.click(trial=True)  # it must be in sight, enabled and uncovered
    button.dispatch_event("click")


def turn_to(page, tab):
    """The button looks pressed at once, but the old tab stays until the kernel has answered."""
    click(page, tab)
    for name, words in LANDMARKS.items():
        expect(page.get_by_text(words).filter(visible=True)).to_have_count(int(name == tab))


def download(page, label):
    """One click must bring the file."""
    with page.expect_download() as arrival:
        click(page, label)
    return arrival.value


def expect_finished(page):
    """Waits as long as a new kernel may need to compile the model."""
    expect(page.locator(".lotta-progress:visible")).to_have_text(FINISHED, timeout=240_000)


def write_study(folder, name):
    table().to_csv(folder / name, index=False)
