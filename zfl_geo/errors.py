"""What can go wrong, as users see it."""

import inspect
import warnings
from collections.abc import Sequence


class ZflError(Exception):
    """Base class of every error that zfl-geo raises on purpose."""


class InputError(ZflError):
    """Bad data or options. The message names the cause and the fix."""


class CountError(InputError):
    """More facilities would always be better, and nothing limits their number."""


class NoPlanError(ZflError):
    """No plan meets the constraints.

    `proven` tells "none exists" from "none was found in the time". `customers` holds the positions, from
    0, of the customers to blame, where the cause lies with particular ones.
    """

    def __init__(self, message: str, proven: bool = True, customers: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.proven = proven
        self.customers = list(customers)


class InternalError(ZflError):
    """zfl-geo caught a fault of its own."""

    def __str__(self) -> str:
        return (
            f"Internal error. {super().__str__()} This is a bug in zfl-geo, not in your data. Please report "
            "it, with the options and, if you can, the files. Another --seed may get round it."
        )


class ZflWarning(UserWarning):
    """Doubtful input that did not stop the run."""


def warn_caller(message: str) -> None:
    """A ZflWarning that blames the caller's line, however deep in the package it arose."""
    frame, level = inspect.currentframe(), 1
    ours = ("zfl_geo.", "contextlib", "functools")  # with the decorators that stand between our frames
    while frame is not None and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ZflWarning, stacklevel=level)
