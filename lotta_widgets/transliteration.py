"""Plain spellings for the characters that an encoding or a font lacks."""

import codecs
from typing import Any

_HANDLER = "lotta-plainly"
# Here a Greek letter is a symbol, and anyascii would give its sound.
_SYMBOLS = {"η": "eta", "≈": "about", "✓": "ok", "✗": "x", "⚠": "!", "○": "o"}


def plain(character: str) -> str:
    """One character in ASCII: a symbol by its name, and any script in Latin letters."""
    from anyascii import anyascii

    return _SYMBOLS.get(character) or anyascii(character) or "?"


def encoding_of(stream: object) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def for_streams(text: str, *streams: object) -> str:
    """The text, with a plain spelling for whatever one of the streams could not write."""
    for stream in streams:
        encoding = encoding_of(stream)
        try:
            text.encode(encoding)
        except UnicodeEncodeError:
            text = text.encode(encoding, _HANDLER).decode(encoding)
    return text


def use_on(*streams: object) -> None:
    """Have the streams spell what they lack. Only for a process that is ours."""
    for stream in streams:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)


def _spell(error: Any) -> tuple[str, int]:
    return "".join(map(plain, error.object[error.start : error.end])), error.end


codecs.register_error(_HANDLER, _spell)
