"""A user's table or file becomes a validated `Study`."""

from lotta_widgets.data.axis import ScoreAxis
from lotta_widgets.data.files import read_table
from lotta_widgets.data.study import Study

__all__ = ["ScoreAxis", "Study", "read_table"]
