"""Print a benchmark's results as Markdown, each row as soon as it is measured."""

from collections.abc import Iterable, Sequence


def show(rows: Iterable[Sequence[str]]) -> None:
    """The first holds the headings."""
    for place, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if place == 0:
            print("|---" * len(row) + "|")
    print()
