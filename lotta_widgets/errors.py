"""The one exception that the package raises on purpose."""


class LottaError(ValueError):
    """A refusal. Its message names the cause and the way out."""
