"""The `.lotta` file."""

import os

from lotta_widgets.results.fit import Fit, Refit


def read(path: str | os.PathLike[str], *, refit: Refit) -> Fit:
    raise NotImplementedError
