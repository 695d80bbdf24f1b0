"""What differs between the programs that show widgets, and between ipywidgets 7 and 8."""

import os
import sys

import ipywidgets
from IPython import get_ipython

_IS_8 = hasattr(ipywidgets.DOMWidget, "tooltip")


def streams() -> bool:
    """Whether the page shows what a background thread sends. Colab's does not."""
    return "google.colab" not in sys.modules and os.environ.get("LOTTA_STREAM") != "0"


def keeps_outputs() -> bool:
    """Whether this is a kernel whose outputs may be saved in a notebook. Voilà's are not."""
    return hasattr(get_ipython(), "kernel") and "VOILA_KERNEL_ID" not in os.environ


def is_app() -> bool:
    """Whether `lotta app` serves this page, whose autosaved file goes with the server."""
    return os.environ.get("LOTTA_APP") == "1"


def is_unattended() -> bool:
    """Whether a program runs the notebook, as nbconvert does. It offers no keyboard."""
    if not keeps_outputs():
        return False
    request = get_ipython().kernel.get_parent()
    return request.get("content", {}).get("allow_stdin") is False


def tooltip(words: str) -> dict[str, str]:
    """The keyword that gives a list or a box its tooltip."""
    return {"tooltip" if _IS_8 else "description_tooltip": words}
