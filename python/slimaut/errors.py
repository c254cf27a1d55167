"""What slimaut raises, and warns of. A file that cannot be opened raises `OSError`."""

import os
import sys
import warnings


class Error(Exception):
    """The base of slimaut's exceptions."""


class InputError(Error, ValueError):
    """A fault at `line` and `column` of `file`, both counted from 1, with its `cause`."""

    def __init__(self, message: str, place: tuple[str, int, int], cause: str) -> None:
        super().__init__(message, place, cause)
        self.file, self.line, self.column = place
        self.cause = cause

    def __str__(self) -> str:
        return str(self.args[0]).removeprefix("error: ")


class UsageError(Error, ValueError):
    """A request that cannot be met, such as an argument out of range."""


class LimitError(Error):
    """A limit of time, memory, effort or size left no answer."""


class Timeout(LimitError, TimeoutError):
    """The `timeout` ran out."""


class InternalError(Error):
    """A result failed its own check, and was not given out. This is a bug in slimaut."""


class InputWarning(UserWarning):
    """An input was read, but may not mean what its author wants."""


def warn(message: str) -> None:
    """Issue an `InputWarning` at the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
