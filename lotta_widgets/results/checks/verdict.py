"""What a check answers."""

from typing import NamedTuple


class Verdict(NamedTuple):
    """A status, and a sentence with the number behind it and what to do next."""

    status: str
    message: str


def ok(message: str) -> Verdict:
    return Verdict("ok", message)


def warn(message: str) -> Verdict:
    return Verdict("warn", message)


def skipped(message: str) -> Verdict:
    return Verdict("skipped", message)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
