"""Whether some rows are the sums or the means of the others."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints

#: A table closes with at most this many rows of statistics.
END_ROWS = 8


class Evidence(NamedTuple):
    """What the arithmetic says of each of the suspect `rows`.

    Attributes:
        certain: In some column it is the sum of all others, and dwarfs each of them.
        sums: In some column it is the sum of all others, or of those since the last label.
        means: In most columns it is about the mean of the others.
        exact_means: In all columns, and at least two, it is just that mean.
        large: In some column it dwarfs the others.
        empty: It has no numbers.
    """

    rows: Ints
    certain: Bools
    sums: Bools
    means: Bools
    exact_means: Bools
    large: Bools
    empty: Bools

    @classmethod
    def of(cls, numbers: list[Floats], rows: Ints, labels: dict[int, str]) -> "Evidence":
        certain, sums, large = np.zeros((3, rows.size), bool)
        means, exact, filled = np.zeros((3, rows.size), int)
        marks = np.array([-1, *sorted(labels)])
        previous = marks[np.searchsorted(marks, rows) - 1]
        for column in numbers:
            own, others = column[rows], np.delete(column, rows)
            if not (others := others[~np.isnan(others)]).size:
                continue
            cases = column.copy()
            cases[marks[1:]] = np.nan
            running = np.append(0, np.nancumsum(cases))
            above, rest = running[rows], running[-1] - np.nan_to_num(cases[rows])
            count = np.isfinite(cases).sum() - np.isfinite(cases[rows])
            dwarfs = np.abs(own) > 3 * np.abs(others).max()
            whole = _equal(own, rest) | (_equal(own, above) & (rows >= column.size - END_ROWS))
            off = np.abs(own - rest / count)
            certain |= whole & dwarfs
            sums |= whole | (_equal(own, above - running[previous + 1]) & (rows > previous + 2))
            large |= dwarfs
            means += off < 0.02 * others.std()
            exact += off < 1e-4 * others.std()
            filled += ~np.isnan(own)
        all_exact = (exact == filled) & (filled > 1)
        empty = (filled == 0) & bool(numbers)
        return cls(rows, certain, sums, 2 * means > filled, all_exact, large, empty)


def _equal(own: Floats, sums: Floats) -> Bools:
    """But for rounding."""
    return np.asarray((own != 0) & (np.abs(own - sums) <= 1e-3 * np.abs(own)))
