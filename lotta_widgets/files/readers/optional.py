"""The libraries of the `formats` extra."""

from importlib import import_module
from typing import Any

from lotta_widgets.errors import LottaError


def require(module: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise LottaError(
            f"Reading {kind} files needs the package {module}. "
            'Install it with: pip install "lotta-widgets[formats]"'
        ) from None
