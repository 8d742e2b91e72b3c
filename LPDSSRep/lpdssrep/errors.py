"""Errors whose text is meant for the user: what went wrong, and what to do about it."""


class LPDSSRepError(Exception):
    """Base of every error that lpdssrep raises on purpose."""


class InputError(LPDSSRepError, ValueError):
    """A file, array or setting can't be used as given."""


class FitError(LPDSSRepError):
    """The input was read, but no valid swept skeleton fits it."""


class FitWarning(UserWarning):
    """A fit was made, but its verdict is not "good"."""
