"""Random walks over every action. After each, the screen shows what its own Code gives."""

from contextlib import closing, suppress
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.workflows import variations
from screen import part, words
from studies import COLUMNS, grouped, table

SMALL = {"draws": 200, "chains": 2, "seed": 1}
#: What Change data can hand over: readings of one file, and another that is treated below.
READINGS = [
    ("sites.csv", COLUMNS | {"group": "site"}),
    ("sites.csv", COLUMNS | {"group": "site", "ties": "below"}),
    ("sites.csv", COLUMNS),
    ("sites.csv", COLUMNS | {"treatment": None, "guideline": 50, "group": "site"}),
    ("below.csv", COLUMNS),
]
CHANGES = {
    "eta": [0.1, 0.2, 0.3],
    "cutoff": [(40, 60), (45, 65), 50, 56, {"a": 50, "b": 56}, {"b": (50, 62)}],
    "trim": [None, (10, 95), (48, 95), {"a": (5, 90)}],
    "curves": [None, "flexible"],
    "donut": [0, 2],
    "model": ["joint", "cut", "treatment"],
    "seed": [1, 2],
    "kink": [False, True],
    "by": [None, "site"],
}


def shown(explorer):
    """Every number, and the words around them."""
    with suppress(lw.LottaError):
        explorer.wait()
    with explorer._changed:
        fit = explorer._finished_fit
        # A second fit adds a row to the header whenever it arrives, so it is asked for here.
        for one in filter(None, [fit, explorer.fits]):
            one.checks()
        explorer._store._show(explorer._analysis)
        pooling = explorer._store.showing.pooling
        hidden = explorer.state == "error" or pooling.error
        return {
            "header": "" if hidden else words(part(explorer, widgets.Estimates)),
            "error": (explorer.error, pooling.error),
            "fit": fit and fit.summary().to_csv(),
            "groups": explorer.fits and explorer.fits.summary().to_csv(),
            "pins": [pin.summary().to_csv() for pin in explorer.pins],
            "sweeps": {k: variations.table(v).to_csv() for k, v in explorer._varied.items()},
        }


def choices(explorer):
    """Its code, but for where the study comes from."""
    return explorer.code().split("explorer = ")[1], repr(explorer._analysis.study.record.facts)


class Walk(RuleBasedStateMachine):
    """`past` and `future` are a model of Undo and Redo."""

    @initialize(reading=st.sampled_from(READINGS[:3]))
    def start(self, reading):
        Path("auto.lotta").unlink(missing_ok=True)
        self.explorer = lw.Explorer(autosave="auto.lotta", cutoff=(40, 60), **SMALL)
        self.explorer._open_chosen(lw.Study(reading[0], **reading[1]), {})
        self.past, self.future, self.saves = [], [], 0

    def step(self, action):
        before, analysis = choices(self.explorer), self.explorer._analysis
        try:
            action()
        except lw.LottaError:
            assert self.explorer._analysis is analysis, "a refusal changes nothing"
        if self.explorer._analysis != analysis:
            self.past, self.future = [*self.past, before], []

    @rule(change=st.sampled_from([(k, one) for k, every in CHANGES.items() for one in every]))
    def assign(self, change):
        self.step(lambda: setattr(self.explorer, *change))

    @precondition(lambda self: self.explorer._analysis.study.group)
    @rule(
        choice=st.sampled_from(
            [("group", "a"), ("group", "b"), ("group", None), ("by_group", False)]
        )
    )
    def choose_group(self, choice):
        self.step(lambda: setattr(self.explorer, *choice))

    @rule()
    def pin(self):
        self.step(self.explorer.pin)

    @precondition(lambda self: self.explorer.pins)
    @rule()
    def unpin(self):
        self.step(lambda: self.explorer.unpin(self.explorer.pins[0]))

    @rule(over=st.sampled_from(["model", "curves"]))
    def sweep(self, over):
        self.step(lambda: self.explorer.sweep(over))

    @rule(reading=st.sampled_from(READINGS))
    def change_data(self, reading):
        study = lw.Study(reading[0], **reading[1])
        is_new = not self.explorer._analysis.study.record.origin.path.endswith(reading[0])
        self.step(lambda: self.explorer._open_chosen(study, SMALL if is_new else {}))

    @precondition(lambda self: self.past)
    @rule()
    def undo(self):
        self.future.append(choices(self.explorer))
        self.explorer.undo()
        assert choices(self.explorer) == self.past.pop()

    @precondition(lambda self: self.future)
    @rule()
    def redo(self):
        self.past.append(choices(self.explorer))
        self.explorer.redo()
        assert choices(self.explorer) == self.future.pop()

    @precondition(lambda self: self.explorer._store.findings())
    @rule(by_hand=st.booleans())
    def save_and_reopen(self, by_hand):
        before, self.saves = (shown(self.explorer), choices(self.explorer)), self.saves + 1
        if by_hand:
            self.explorer.save(name := f"saved {self.saves}.lotta")
        self.explorer.close()
        if by_hand:
            Path("auto.lotta").unlink()
        self.explorer = lw.Explorer(name if by_hand else None, autosave="auto.lotta")
        assert self.explorer._store.showing.settled, "nothing is fitted again"
        assert (shown(self.explorer), choices(self.explorer)) == before
        self.past, self.future = [], []

    @invariant()
    def the_screen_shows_what_its_code_gives(self):
        now, names = shown(self.explorer), {}
        try:
            exec(self.explorer.code(), names)
        except lw.LottaError:
            if any(now["error"]):
                return
            raise
        with closing(names["explorer"]) as rebuilt:
            assert shown(rebuilt) == now

    def teardown(self):
        if hasattr(self, "explorer"):
            self.explorer.close()


@pytest.mark.filterwarnings("ignore:The recursion limit")  # PyTensor raises it on import
@pytest.mark.usefixtures("in_scratch")
@pytest.mark.parametrize(
    "walks", [1, pytest.param(40, marks=[pytest.mark.long, pytest.mark.timeout(2400)])]
)
def test_the_screen_always_shows_what_its_code_gives(walks):
    grouped().iloc[::2].to_csv("sites.csv", index=False)
    table(300, 7).eval("x = 99 - x").to_csv("below.csv", index=False)
    limits = settings(max_examples=walks, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(Walk, settings=limits)
