"""Options and settings as plain literals, which both JSON and generated code can hold."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.model.settings import Priors, Settings


def plain(value: Any) -> Any:
    """Only None, bool, int, float, str, tuple and dict. A date becomes its ISO text."""
    if value is None or isinstance(value, bool | np.bool_):
        return None if value is None else bool(value)
    if isinstance(value, Real | Decimal):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, datetime.date | np.datetime64):
        return pd.Timestamp(value).isoformat().removesuffix("T00:00:00")
    if isinstance(value, CutoffPrior | Priors):
        return plain(asdict(value))
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if arguments.is_sequence(value):
        return tuple(map(plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def settings_from(literals: Mapping[str, Any]) -> Settings:
    """The inverse of `plain` on the keywords of some settings."""
    cutoff = literals["cutoff"]
    if isinstance(cutoff, Mapping):
        cutoff = CutoffPrior(**{**cutoff, "points": tuple(map(tuple, cutoff["points"]))})
    return Settings(**{**literals, "cutoff": cutoff, "priors": Priors(**literals["priors"])})
