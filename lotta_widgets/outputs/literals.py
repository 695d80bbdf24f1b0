"""Options and settings as plain literals, which both JSON and generated code can hold."""

import datetime
import os
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common import arguments


def plain(value: Any) -> Any:
    """Only None, bool, int, float, str, tuple and dict. A date becomes its ISO text."""
    if value is None or isinstance(value, bool | np.bool_):
        return None if value is None else bool(value)
    if isinstance(value, Real | Decimal):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, datetime.date | np.datetime64):
        return pd.Timestamp(value).isoformat().removesuffix("T00:00:00")
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if arguments.is_sequence(value):
        return tuple(map(plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
