"""What a run is doing now, and whether it should go on.

A front end is `watching` for as long as a run lasts. The work names each `phase` where it happens, and so
needs no argument for it. With nobody watching, a phase does nothing.

An extra is work that a plan can do without, such as its runner-ups. A plan's `Extras` share the time that
the search has left, and one that is not done by then is skipped.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import NamedTuple, TypeVar

SHARE_FOR_EXTRAS = 0.2  # of a time limit, even where the search has used it all
LEAST_SECONDS = 2.0  # for the extras, also after a cancel, so that a small study loses nothing

Item = TypeVar("Item")


class Phase(NamedTuple):
    name: str
    number: int = 0  # of the part in hand, from 1, where the work comes in parts
    parts: int = 0

    def __str__(self) -> str:
        return f"{self.name}: {self.number:,} of {self.parts:,}" if self.parts > 1 else self.name


class _Skipped(Exception):
    """Unwinds an extra that is out of time. No search catches it, so no half-finished answer is kept."""


@dataclass
class Extras:
    """Their time passes only while one is being worked out, since Python may ask for one much later."""

    seconds: float = math.inf
    skipped: list[str] = field(default_factory=list)
    is_cancelled: bool = False

    @classmethod
    def after_search(cls, time_limit: float | None, seconds_used: float) -> "Extras":
        if time_limit is None:
            return cls()
        return cls(max(time_limit - seconds_used, SHARE_FOR_EXTRAS * time_limit, LEAST_SECONDS))

    def cancel(self, seconds_used: float = 0.0) -> None:
        """`seconds_used` is how long the extra in hand has taken so far."""
        if not self.is_cancelled:
            self.is_cancelled, self.seconds = True, min(self.seconds, seconds_used + LEAST_SECONDS)

    def attempt(self, name: str, work: Callable[[], Item]) -> Item | None:
        """The whole answer, or else None, with the name added to `skipped`."""
        if name in self.skipped:
            return None
        started = monotonic()
        try:
            with _changed(extras=self, started=started):
                return work()
        except _Skipped:
            self.skipped.append(name)
            return None
        finally:
            self.seconds -= monotonic() - started


@dataclass(frozen=True)
class _Run:
    on_phase: Callable[[Phase], None] | None = None
    cancelled: Callable[[], bool] | None = None
    phase: Phase | None = None
    extras: Extras | None = None  # while one is being worked out
    started: float = 0.0  # when that began


# Each thread has its own, so runs in QGIS's background do not meet.
_run: ContextVar[_Run] = ContextVar("run", default=_Run())  # noqa: B039


def watching(on_phase: Callable[[Phase], None] | None) -> AbstractContextManager[None]:
    return _changed(on_phase=on_phase)


def cancellable(cancelled: Callable[[], bool]) -> AbstractContextManager[None]:
    """While this lasts, a cancel shortens the time for extras."""
    return _changed(cancelled=cancelled)


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Also a decorator. At its end, the phase that it lay in is announced again."""
    with _changed(phase=Phase(name)):
        _announce(_run.get().phase)
        yield
    _announce(_run.get().phase)


def reading(role: str) -> AbstractContextManager[None]:
    nouns = {"existing": "existing sites", "exclude": "exclusions"}
    return phase(f"Reading the {nouns.get(role, role.replace('_', ' '))}")


def counting(parts: Sequence[Item]) -> Iterator[Item]:
    """The parts of the phase in hand, each announced as it begins."""
    whole = _run.get().phase
    for number, part in enumerate(parts, 1):
        skip_if_late()
        _announce(whole and Phase(whole.name, number, len(parts)))
        yield part


def seconds_left() -> float:
    """For the extra in hand. Other work has no such limit."""
    run = _run.get()
    if run.extras is None:
        return math.inf
    used = monotonic() - run.started
    if run.cancelled is not None and run.cancelled():
        run.extras.cancel(used)
    return run.extras.seconds - used


def skip_if_late() -> None:
    """Ends the extra in hand, if there is one and its time is up. Every loop of the solver comes here."""
    if seconds_left() <= 0:
        raise _Skipped


def _announce(phase: Phase | None) -> None:
    if phase is not None and (on_phase := _run.get().on_phase) is not None:
        on_phase(phase)


@contextmanager
def _changed(**changes: object) -> Iterator[None]:
    token = _run.set(replace(_run.get(), **changes))  # type: ignore[arg-type]
    try:
        yield
    finally:
        _run.reset(token)
