"""Open what was saved."""

import os

from lotta_widgets.outputs.archive import container
from lotta_widgets.results.groups import Groups
from lotta_widgets.workflows import sampling
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.groups import GroupFits


def load(path: str | os.PathLike[str]) -> Fit | GroupFits:
    """Open what `Fit.save` or `GroupFits.save` wrote. Nothing is sampled.

    Raises:
        LottaError: If the file is damaged, or comes from a newer version.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.save("clinic.lotta")
        >>> lw.load("clinic.lotta").summary().equals(fit.summary())
        True
    """
    if isinstance(saved := container.read(path), Groups):
        return GroupFits(saved)
    # Format 1 has no flexible estimate, which follows from its cutoffs in closed form.
    return Fit(sampling.with_flexible(saved))
