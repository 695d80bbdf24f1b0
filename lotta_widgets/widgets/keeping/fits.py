"""What is kept of a live fit: by the explorer, or by the views of a dashboard."""

from collections.abc import Sequence

from lotta_widgets.outputs import still
from lotta_widgets.outputs.still import Block
from lotta_widgets.results.collection import PINS
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.widgets.explorer import Explorer
from lotta_widgets.widgets.panels.posteriors import Panel
from lotta_widgets.widgets.panels.sweep import SweepPanel
from lotta_widgets.widgets.readouts.header import Estimates
from lotta_widgets.widgets.readouts.pins import PinTable
from lotta_widgets.widgets.readouts.status import ChecksTable, StatusLine
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import View
from lotta_widgets.workflows import questions


def blocks(live: LiveFit, views: Sequence[View] | None) -> list[Block]:
    """Nothing, unless the fit has finished. Without `views`, it is an explorer's."""
    if (finished := live._finished()) is None:
        return []

    def has(kind: type) -> bool:
        return views is None or any(isinstance(view, kind) for view in views)

    result = None if finished.fit is None else finished.fit._extended
    groups = None if finished.groups is None else finished.groups._extended
    found: list[Block] = []
    if isinstance(groups, Groups) and (has(Estimates) or result is None):
        found += still.of_groups(groups, drawn=views is None)
    if result is not None:
        found += [still.RULE] * bool(found)
        found.append(still.subject(result))
        found += [still.estimates(result)] * has(Estimates)
        found += still.warnings(result) * has(StatusLine)
        if views is None:
            register = Register.behind(result.study)
            found += [*(still.of_register(register) if register else ()), still.overview(result)]
    # A panel of another group than the one on show has stopped following.
    if charts := [v._chart for v in views or () if isinstance(v, Panel) and v._study is live.study]:
        found.append(still.panels([chart.picture for chart in charts], live.study, result))
    if result is not None:
        found += [still.checks(result)] if views and has(ChecksTable) else []
        found.append(still.settings(result))
    if finished.fit is not None and views is None:
        asked = questions.of(finished.fit._result, live._analysis.split)
        found += map(still.answer, filter(None, map(finished.fit._answers.get, asked)))
    for varied in finished.varied:
        if has(PinTable if varied.over == PINS else SweepPanel):
            found += still.variations(varied, drawn=views is not None)
    if views is None and isinstance(live, Explorer):
        found.append(still.folded("Code that rebuilds the explorer", live.code()))
    return found
