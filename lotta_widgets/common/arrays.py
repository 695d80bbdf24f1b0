"""Names for the array types of the numerical code."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

#: A value of the score in the user's units: a number or, on a score of dates, a date.
Score: TypeAlias = Any
