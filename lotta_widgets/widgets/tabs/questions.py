"""Subgroups, other outcomes and compliers, for the finished fit on show."""

from functools import partial
from html import escape
from threading import Event

import ipywidgets

from lotta_widgets.data import ScoreAxis
from lotta_widgets.outputs import display, wording
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.results import compliers
from lotta_widgets.widgets.controls.split import SplitPicker
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.worker import Worker, in_words
from lotta_widgets.widgets.view import (
    ANALYSIS,
    RESULT,
    View,
    display_if,
    replace_children,
    row,
    text,
)
from lotta_widgets.workflows import questions
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.questions import COMPLIERS, OUTCOMES, Question


class QuestionsTab(View):
    """It works only while it shows. An answer stays, dimmed, until the next one replaces it."""

    _follows = (RESULT, ANALYSIS)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._worker = Worker("questions")
        self._at_work: tuple[Fit, list[Question]] | None = None
        self._boxes = {slot: _AnswerBox(live.study.axis) for slot in (None, OUTCOMES, COMPLIERS)}
        self._status = text(classes="lotta-muted")
        top = row(SplitPicker(live), self._status)
        self._show(top, *self._boxes.values(), classes="lotta-questions")

    def close(self) -> None:
        if "_worker" in vars(self):
            self._worker.close(wait=False)
        super().close()

    def _refresh(self) -> None:
        if (fit := self.live._finished_fit) is None:
            self._worker.cancel()
            self._at_work, self._status.value = None, _status("These follow the finished fit.")
            for box in self._boxes.values():
                box.show(None)
            return
        asked = questions.of(fit._result, self.live._analysis.split)
        by_slot = {one if isinstance(one, str) else None: one for one in asked}
        caution = wording.caution(fit._result).flag
        for slot, box in self._boxes.items():
            display_if(box, slot in by_slot)
            box.show(fit._answers.get(by_slot[slot]) if slot in by_slot else None, caution)
        lacking = any(one not in fit._answers for one in asked)
        idle = "" if asked else compliers.refusal(fit._result)
        self._status.value = _status("Estimating…" if lacking else idle)
        if lacking and self._at_work != (fit, asked):
            self._at_work = fit, asked
            self._worker.submit(partial(self._work, self.live, fit, asked))

    def _work(self, live: LiveFit, fit: Fit, asked: list[Question], cancel: Event) -> None:
        for one in (one for one in asked if one not in fit._answers):
            try:
                found = questions.answer(fit._result, one, on_screen=True, cancel=cancel)
            except BaseException as error:  # nobody could catch it on this thread
                found = Answer("No answer", findings=[("fail", in_words(error))])
            with live._changed:
                if found is None or cancel.is_set():
                    return
                fit._answers[one] = found
                live._result_version += 1


class _AnswerBox(ipywidgets.VBox):  # type: ignore[misc]
    def __init__(self, axis: ScoreAxis) -> None:
        self._axis, self._title = axis, text()
        self._words, self._figure = text(classes="lotta-scroll lotta-answer"), ipywidgets.Box()
        self._figure.add_class("lotta-aside")
        self._drawn: Answer | None = None
        self._chart: Chart | None = None
        super().__init__([self._title, row(self._words, self._figure, classes="lotta-top")])

    def show(self, answer: Answer | None, caution: str = "") -> None:
        """None leaves what is there, marked as out of date."""
        (self.remove_class if answer else self.add_class)("lotta-stale")
        if answer is not None and answer is not self._drawn:
            self._draw(answer)
        if self._chart is not None:
            self._chart.remark(caution if answer else "out of date")

    def _draw(self, answer: Answer) -> None:
        self._drawn, picture, chart = answer, answer.picture, self._chart
        self._title.value = f'<h4 class="{display.VERBATIM}">{escape(answer.title)}</h4>'
        self._words.value = answer.as_html()
        # The same figure moves its marks, so that nothing flickers as a slider does.
        if picture and chart and list(picture.rows) == list(chart.picture.rows):
            chart.relabel(picture.title, picture.x, picture.y)
            chart.draw(picture.plot._replace(y=None) if picture.rows else picture.plot)
            chart.picture = picture
            return
        self._chart = chart = picture and Chart.of(picture, self._axis)
        replace_children(self._figure, [chart.boxed("lotta-picture")] if chart else [])
        display_if(self._figure, chart)


def _status(words: str) -> str:
    return f'<span role="status">{escape(words)}</span>'
