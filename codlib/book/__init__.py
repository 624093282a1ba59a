"""What the chapters use to show and guard their numbers. No method depends on it."""

from codlib.book.display import stated, table
from codlib.book.printed import printed
from codlib.book.scorecard import Scorecard

__all__ = ["Scorecard", "printed", "stated", "table"]
