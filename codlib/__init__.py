"""Methods for cod population dynamics, as taught in the accompanying book."""

from importlib.metadata import version

from codlib.errors import DataUnavailable, DataWarning, FitWarning, InputError
from codlib.results import Fit
from codlib.survey import Survey

__version__ = version("codlib")
__all__ = ["DataUnavailable", "DataWarning", "Fit", "FitWarning", "InputError", "Survey"]
