"""Standard output, which may be closed or full."""

import os
import sys

from lotta_widgets.errors import LottaError


def write(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:  # Python would complain again at exit, of what is left in the buffer
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise LottaError(
            f"Could not write the output: {error.strerror}. Any file that was asked for is "
            "written. Free some space, or send the output elsewhere."
        ) from error
