"""What can go wrong, as users see it."""

from collections.abc import Sequence


class ZflError(Exception):
    """Base class of every error that zfl-geo raises on purpose."""


class InputError(ZflError):
    """Bad data or options. The message names the cause and the fix."""


class NoPlanError(ZflError):
    """No plan meets the constraints.

    `proven` tells "none exists" from "none was found in the time". `customers` holds the positions, from
    0, of the customers to blame, where the cause lies with particular ones.
    """

    def __init__(self, message: str, proven: bool = True, customers: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.proven = proven
        self.customers = list(customers)


class ZflWarning(UserWarning):
    """Doubtful input that did not stop the run."""
