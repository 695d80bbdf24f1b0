"""A first guess at which columns are the score, the treatment and the outcome."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from lotta_widgets.common.words import fold
from lotta_widgets.data.roles import columns
from lotta_widgets.data.score import direction
from lotta_widgets.errors import LottaError
from lotta_widgets.files.spelling.values import interpret

_HINTS = {
    "score": r"x|.*(score|running|forcing).*",
    "treatment": r"t|d|.*(treat|take.?up|receiv|enrol).*",
    "outcome": r"y|.*(outcome|response|result).*",
}
_IDENTIFIER = r"(.*[ _])?(id|index|row)|column 1|unnamed.*"
_SAMPLE_ROWS, _MOST_COLUMNS, _LEAST_DISTINCT = 3000, 60, 10
_LEAST_ERRORS = 3


def columns_of(table: pd.DataFrame) -> dict[str, str]:
    """By their names where those tell, and else by which columns move together.

    A column of two values is the treatment only if it jumps along the score.
    """
    ranks = _ranks(table.iloc[:: len(table) // _SAMPLE_ROWS + 1, :_MOST_COLUMNS])
    names = [str(name) for name in ranks]
    distinct, closeness = ranks.nunique(), ranks.corr().abs().fillna(0)
    scores = _hinted("score", [name for name in names if distinct[name] >= _LEAST_DISTINCT])
    two_valued = [name for name in names if distinct[name] == 2]
    two_valued = [n for n in two_valued if _says("treatment", n) or not _says("outcome", n)]
    if not scores:
        return {}

    def promise(pair: tuple[str, str]) -> tuple[bool, float]:
        # A column that the score decides outright is more likely eligibility than treatment.
        spans = ranks.groupby(pair[1])[pair[0]].agg(["min", "max"]).to_numpy()
        return spans[:, 0].max() < spans[:, 1].min(), float(closeness[pair[0]][pair[1]])

    def follows(score: str, treatment: str) -> bool:
        """A name that says so makes up for a jump that is too faint to prove."""
        both = ranks[[score, treatment]].dropna().to_numpy()
        if _says("treatment", treatment):
            return bool(closeness[score][treatment] * np.sqrt(len(both)) > _LEAST_ERRORS)
        treated = 1.0 * (both[:, 1] > both[:, 1].min(initial=np.inf))
        return direction.jumps(both[:, 0], treated, among=len(scores) * len(two_valued))

    pairs = [(score, one) for score in scores for one in two_valued if follows(score, one)]
    pairs = [pair for pair in pairs if _says("treatment", pair[1])] or pairs
    chosen = max(pairs, key=promise) if pairs else (scores[0],)
    found = dict(zip(_HINTS, chosen, strict=False))
    others = [name for name in names if name not in chosen and closeness[chosen[0]][name] < 0.99]
    if outcomes := _hinted("outcome", others):
        found["outcome"] = max(outcomes, key=lambda name: closeness[chosen[-1]][name])
    return found


def _hinted(role: str, names: list[str]) -> list[str]:
    return [name for name in names if _says(role, name)] or names


def _says(role: str, name: str) -> bool:
    return bool(re.fullmatch(_HINTS[role], fold(name)))


def _ranks(table: pd.DataFrame) -> pd.DataFrame:
    usable = {}
    for label, column in table.items():
        with suppress(LottaError):
            values, _ = interpret(column)
            if values.dtype.kind not in "fM":
                values = values.str.casefold() if len(columns.levels(values)) == 2 else values[:0]
            if values.nunique() > 1 and not re.fullmatch(_IDENTIFIER, fold(label)):
                usable[str(label)] = values.rank().to_numpy(float, na_value=np.nan)
    return pd.DataFrame(usable)
