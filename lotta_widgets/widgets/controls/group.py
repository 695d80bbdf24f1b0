"""Choose which of a study's groups shows, and whose cutoff and trim the sliders set."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets

from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.model import registers
from lotta_widgets.outputs import display
from lotta_widgets.results.analysis import BY_GROUP, STACKED, Analysis
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import button, display_if, row, text

_AS_ONE = (
    "This fits everyone as if the groups shared one cutoff. If they do not, it can be far off."
)
_AS_REGISTER = "Each has a cutoff of its own, or none. They inform each other, and give one effect."
_MOST_BUTTONS = 12


class GroupChooser(ipywidgets.Box):  # type: ignore[misc]
    """Built for one study, and then shown each of its analyses."""

    def __init__(self, live: LiveFit) -> None:
        self._live, study = live, live._analysis.study
        # Each entry is a group, and whether the fits are by group.
        self._entries = [(None, True), *((label, True) for label in study.groups), (None, False)]
        names = ["All groups, pooled", *map(str, study.groups), "All rows, ignoring the groups"]
        if registers.can_search(study):
            place = 0 if registers.is_register(study) else len(names)
            self._entries.insert(place, (STACKED, False))
            names.insert(place, "All groups, as a register")
        self._list = ipywidgets.Dropdown(
            options=list(zip(names, range(len(names)), strict=True)),
            description="Group",
            **hosts.tooltip(f"The {study.called.group} that the sliders and panels are of"),
        )
        self._list.observe(lambda change: self._choose(*self._entries[change.new]), "value")
        self._note = text(classes="lotta-muted lotta-grow")
        self._spread, self._rejoin = (
            {name: button("", partial(self._give_all, name)) for name in BY_GROUP},
            {n: button(f"Back to the shared {n}", partial(self._share, n)) for n in BY_GROUP},
        )
        parts = self._list, self._note, *self._spread.values(), *self._rejoin.values()
        super().__init__(parts, _dom_classes=["lotta-row", "lotta-chooser"])

    def show(self, analysis: Analysis) -> None:
        self._list.value = self._entries.index((analysis.shown.group, analysis.by_group))
        self._note.value = f'<span class="{display.VERBATIM}">{escape(_note(analysis))}</span>'
        for name in BY_GROUP:
            own, shared = analysis.own.get(name, ()), analysis.followers(name)
            is_shown = shared or analysis.group is not None
            words = (
                "Back to one {} for all" if analysis.group is None else "Give all groups this {}"
            )
            self._spread[name].description = self._spread[name].tooltip = words.format(name)
            display_if(self._spread[name], analysis.by_group and own and is_shown)
            display_if(self._rejoin[name], analysis.group in own and shared)

    def _choose(self, group: Any, by_group: bool) -> None:
        _take(
            self._live,
            Analysis.as_register
            if group == STACKED
            else partial(Analysis.showing, group=group, by_group=by_group),
        )
        self.show(self._live._analysis)  # a choice that was refused springs back

    def _give_all(self, name: str) -> None:
        _take(self._live, lambda now: now.for_all(name, getattr(now.shown.settings, name)))

    def _share(self, name: str) -> None:
        _take(self._live, lambda now: now.changed(**{name: getattr(now.settings, name)}))


class GroupPrompt(ipywidgets.VBox):  # type: ignore[misc]
    """Stands in for a tab that draws one fit, while all groups show."""

    def __init__(self, live: LiveFit) -> None:
        labels = live._analysis.study.groups
        few = labels if len(labels) <= _MOST_BUTTONS else ()
        choices = (
            button(str(label), partial(_take, live, partial(Analysis.showing, group=label)))
            for label in few
        )
        said = (
            f"<p>This tab shows one group at a time. Choose one{' at the top.' if not few else ':'}"
        )
        super().__init__([text(f"{said}</p>"), row(*choices)])


def scope(analysis: Analysis, name: str) -> str:
    """Whom a setting's control acts on. Empty where there are no groups to tell apart."""
    if not analysis.by_group:
        return ""
    if name in BY_GROUP and analysis.group is not None:
        return f"for {analysis.group} alone"
    own = list(analysis.own.get(name, ()))
    if len(own) > 1:
        return f"for {len(analysis.followers(name)):,} of {len(analysis.members):,} groups"
    return f"for all but {own[0]}" if own else "for all groups"


def _take(live: LiveFit, step: Callable[[Analysis], Analysis]) -> None:
    with live._changed:
        try:
            live._store.commit(step(live._analysis))
        except LottaError as refusal:
            live._notice = str(refusal)


def _note(analysis: Analysis) -> str:
    if not analysis.by_group:
        return _AS_REGISTER if analysis.register else _AS_ONE
    if analysis.group is not None:
        own = [name for name, each in analysis.own.items() if analysis.group in each]
        has = f"has its own {' and '.join(own)}" if own else "has the shared settings"
        return f"{analysis.group} {has}."
    said = [
        f"{listing(each)} {'has its' if len(each) == 1 else 'have their'} own {name}."
        if analysis.followers(name)
        else f"Each group has its own {name}."
        for name, each in analysis.own.items()
    ]
    return " ".join([*said, "Choose a group to see its fit, or to set its own cutoff or trim."])
