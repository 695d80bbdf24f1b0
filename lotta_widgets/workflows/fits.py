"""Run all the fits that a collection asks for."""

from collections.abc import Generator
from contextlib import closing
from functools import partial
from threading import Event
from typing import Any

from lotta_widgets.errors import LottaError, reason
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import executors, sampling


def answers(
    plan: Collection, executor: Any = None
) -> Generator[tuple[Any, Result | str], None, None]:
    """Yield each label that is asked for with its fit or refusal."""
    labels = list(plan.asked)
    with closing(executors.results(partial(answer, plan, None), labels, executor)) as arrivals:
        for position, found in arrivals:
            assert found is not None
            yield labels[position], found


def answer(plan: Collection, cancel: Event | None, label: Any) -> Result | str | None:
    try:
        return sampling.run(plan.study_for(label), plan.asked[label], cancel)
    except LottaError as refusal:
        return reason(refusal)
