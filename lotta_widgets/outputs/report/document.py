"""A report's parts, in no format yet. All their texts are plain, and are escaped when written."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure

from lotta_widgets.outputs.tables.sheet import Sheet


class Heading(NamedTuple):
    words: str
    level: int = 1


class Paragraph(NamedTuple):
    words: str
    is_warning: bool = False


class Items(NamedTuple):
    each: Sequence[str]


class Illustration(NamedTuple):
    """Figures under one caption, each with the words for a reader who cannot see it."""

    caption: str
    figures: Sequence[tuple[Figure, str]]


Block: TypeAlias = Heading | Paragraph | Items | Sheet | Illustration


class Document(NamedTuple):
    title: str
    blocks: Sequence[Block]

    def numbered(self) -> Iterator[tuple[str, Block]]:
        """Each block that has something to show, after any "Table 1" or "Figure 1"."""
        counts = {"Table": 0, "Figure": 0}
        for block in self.blocks:
            if isinstance(block, Sheet | Illustration):
                noun = "Table" if isinstance(block, Sheet) else "Figure"
                if isinstance(block, Sheet) or block.figures:
                    counts[noun] += 1
                    yield f"{noun} {counts[noun]}", block
            elif block[0]:
                yield "", block
