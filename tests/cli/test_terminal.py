"""Progress where standard error is a log. The clock is the tests' own."""

import pytest

from zfl_geo.cli import terminal
from zfl_geo.progress import counting, phase


@pytest.fixture
def wait(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(terminal, "monotonic", lambda: now[0])
    monkeypatch.setattr(terminal, "TICK_SECONDS", 3600)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def wait(seconds):
        now[0] += seconds

    return wait


def test_only_slow_phases_get_a_line(wait, capsys):
    with terminal.Terminal() as log:
        with phase("Quick"):
            wait(0.9)
        with phase("Slow"):
            wait(1.1)
            log.refresh()
            assert capsys.readouterr().err == "Slow\n"  # while it lasts
        with phase("Slow, and deaf to ticks"):
            wait(5)
        with phase("In parts"):
            for _ in counting(range(8)):
                wait(0.5)
    printed = capsys.readouterr()
    assert printed.err.splitlines() == ["Slow, and deaf to ticks", "In parts: 3 of 8", "In parts: 7 of 8"]
    assert printed.out == ""


def test_the_last_step_is_logged_before_the_next_phase(wait, capsys):
    with terminal.Terminal() as log:
        with phase("Solving"):
            for number in range(3):
                log.progress(f"Round {number}")
        with phase("Writing"):
            wait(1.5)
            log.refresh()
    assert capsys.readouterr().err.splitlines() == ["Round 0", "Round 2", "Writing"]
