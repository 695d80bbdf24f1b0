"""A user's table or file becomes a validated `Study`."""

from lotta_widgets.data.score.axis import ScoreAxis
from lotta_widgets.data.study import Study
from lotta_widgets.files.reading import read_table

__all__ = ["ScoreAxis", "Study", "read_table"]
