"""What else a fit can be asked, and the answers as they are shown."""

from threading import Event
from typing import TypeAlias

from lotta_widgets.errors import LottaError, reason
from lotta_widgets.outputs import answers
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.results import compliers
from lotta_widgets.results.parts import Parts, Split
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import parts

OUTCOMES, COMPLIERS = "outcomes", "compliers"
#: One of those two, or a split into subgroups.
Question: TypeAlias = Split | str


def of(result: Result, split: Split | None) -> list[Question]:
    """Those that apply."""
    # One group has no use for the column that tells the groups apart.
    split = split if split and split.column in result.study.record.columns else None
    found = split, result.study.secondary and OUTCOMES, not compliers.refusal(result) and COMPLIERS
    return [one for one in found if one and result.design.models_outcome]


def answer(
    result: Result, question: Question, *, on_screen: bool = False, cancel: Event | None = None
) -> Answer | None:
    """A refusal is an answer too. None if `cancel` was set first."""
    try:
        if question == COMPLIERS:
            return answers.of_compliers(result, on_screen=on_screen)
        if isinstance(question, Split):
            fits: Parts = parts.subgroups(result, question, cancel)
        else:
            fits = parts.outcomes(result, cancel)
        return answers.of_parts(fits, on_screen=on_screen) if fits.is_finished else None
    except LottaError as refusal:
        title = (
            f"The effect by {question.column}" if isinstance(question, Split) else question.title()
        )
        return Answer(title, findings=[("warn", reason(refusal))])
