"""Open what was saved."""

import os
from dataclasses import replace

from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.outputs.archive import container
from lotta_widgets.results.analysis import Findings
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import sampling, variations
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.groups import GroupFits


def load(path: str | os.PathLike[str]) -> Fit | Fits | Cutoffs:
    """Open what `save` wrote, of a `Fit`, `Fits` or `Cutoffs`. Nothing is estimated again.

    A file of `Explorer.save` gives its fit, or its `GroupFits`. Their report has its pins and
    sweeps; `Explorer(path)` opens the whole analysis.

    Raises:
        LottaError: If the file is damaged, or comes from a newer version.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.save("clinic.lotta")
        >>> lw.load("clinic.lotta").summary().equals(fit.summary())
        True
    """
    if not isinstance(saved := read(path), Findings):
        return saved
    main = saved.main
    front = GroupFits(main) if isinstance(main, Groups) else Fit(main)
    for group, fit in (
        front.items() if isinstance(front, Fits) else [(saved.analysis.shown.group, front)]
    ):
        pins = [saved.fit(pin) for pin in saved.analysis.pins if pin.group == group]
        swept = [found for sweep, found in saved.sweeps.items() if sweep.base.group == group]
        fit._saved_split = saved.analysis.split
        fit._saved_beside = variations.beside(fit._extended, pins, swept)
    return front


def read(path: str | os.PathLike[str]) -> Findings | Fit | Fits | Cutoffs:
    if isinstance(saved := container.read(path), Findings):
        return saved
    if isinstance(saved, Register):
        return Cutoffs(saved)
    if isinstance(saved, Result):
        if ROBUST in saved.awaited:  # format 1 lacks it, and it follows from the stored cutoffs
            saved = replace(sampling.with_estimators(saved), first=None)
        return Fit(saved)
    return GroupFits(saved) if isinstance(saved, Groups) else Fits(saved)
