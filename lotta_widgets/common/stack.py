"""Where PyMC 5 with ArviZ 0 differs from PyMC 6 with ArviZ 1."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from lotta_widgets.common.muting import muted


@contextmanager
def quiet_imports() -> Iterator[None]:
    """Import PyMC, nutpie or ArviZ without two remarks that do not concern our users.

    ArviZ 0.23 announces its successor, and both work here. PyTensor misses g++, which we never use.
    """

    def is_of_concern(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith(("g++ not detected", "g++ not available"))

    logger = logging.getLogger("pytensor.configdefaults")
    logger.addFilter(is_of_concern)
    try:
        with muted(FutureWarning, r"\s*ArviZ is undergoing a major refactor"):
            yield
    finally:
        logger.removeFilter(is_of_concern)
