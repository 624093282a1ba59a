"""The errors and warnings that codlib raises on purpose."""


class InputError(ValueError):
    """The data or a setting cannot be used. The message says where and why."""


class DataUnavailable(InputError):
    """A data set is in neither the mirror nor the cache, and could not be downloaded."""


class DataWarning(UserWarning):
    """Something in the data was left out, or looks like a mistake."""


class FitWarning(UserWarning):
    """A fit finished, but should not be taken at face value."""
