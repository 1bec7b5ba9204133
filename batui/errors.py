"""Errors that the user is told of in a line or two. Bad input is `sim.InputError`."""


class Failure(Exception):
    """Work that could not be done, through no fault of the input."""


class MissingExtra(Failure, ImportError):
    """An optional library that is not installed."""
