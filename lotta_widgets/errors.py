"""The one exception that the package raises on purpose."""

import sys

from lotta_widgets import transliteration


class LottaError(ValueError):
    """A refusal. Its message names the cause and the way out.

    Examples:
        >>> try:
        ...     lw.fit(lw.datasets.clinic(), eta=20)
        ... except lw.LottaError as refusal:
        ...     print(refusal)
        eta, the lower bound on compliance, must lie strictly between 0 and 1, not 20.
        For 20%, write 0.2.
    """

    def __str__(self) -> str:
        return transliteration.for_streams(reason(self), sys.stdout, sys.stderr)


def reason(refusal: LottaError) -> str:
    """The message as written. What is kept in a result must not depend on the terminal."""
    return ValueError.__str__(refusal)
