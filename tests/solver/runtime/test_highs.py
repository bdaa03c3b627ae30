import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from scipy.optimize import OptimizeResult, linprog

from zfl_geo.solver.runtime import highs
from zfl_geo.solver.runtime.highs import run_highs
from zfl_geo.solver.runtime.monitor import Interrupted, Monitor


def armed(**settings):
    monitor = Monitor(**settings)
    monitor.armed = True
    return monitor


def test_no_thread_that_has_called_highs_ends():
    threads = []

    def solver(**programme):
        threads.append(threading.current_thread())
        return linprog(**programme)

    before = threading.active_count()
    answers = [run_highs(solver, armed(), {}, c=[1], bounds=(least, 99)).fun for least in range(20)]

    assert answers == list(range(20))
    assert all(thread.is_alive() for thread in threads)
    assert threading.active_count() <= before + 1


def test_a_call_that_was_left_running_does_not_hold_up_the_next():
    entered, released = threading.Event(), threading.Event()

    with pytest.raises(Interrupted):
        run_highs(lambda options: (entered.set(), released.wait()), armed(cancelled=entered.is_set), {})
    try:
        assert run_highs(linprog, armed(), {}, c=[1], bounds=(3, 4)).fun == 3
    finally:
        released.set()


def test_the_solvers_error_reaches_the_caller():
    with pytest.raises(ValueError, match="linprog"):
        run_highs(linprog, armed(), {}, c=[np.nan])


def test_python_waits_at_exit_for_a_call_that_was_left_running():
    script = """
import threading, time
from zfl_geo.solver.runtime.highs import run_highs
from zfl_geo.solver.runtime.monitor import Monitor
entered = threading.Event()
monitor = Monitor(cancelled=entered.is_set)
monitor.armed = True
run_highs(lambda options: (entered.set(), time.sleep(0.5), print("ended")), monitor, {})
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "ended\n"


@pytest.mark.parametrize(
    ("holds_the_gil", "programme", "has_a_plan", "limits"),
    [
        (True, {"integrality": 1}, True, [0.01]),
        (True, {"integrality": 1}, False, [0.01, 0.02, 0.04]),
        (True, {}, True, [None]),
        (False, {"integrality": 1}, True, [None]),
    ],
)
def test_integer_programmes_are_kept_short_on_old_scipy(
    monkeypatch, holds_the_gil, programme, has_a_plan, limits
):
    monkeypatch.setattr(highs, "HOLDS_THE_GIL", holds_the_gil)
    monkeypatch.setattr(highs, "SLICE_SECONDS", 0.01)
    given = []

    def needs_a_while(options, **programme):
        given.append(options.get("time_limit"))
        seconds = options.get("time_limit", np.inf)
        time.sleep(min(seconds, 0.03))
        return OptimizeResult(x=[1] if seconds > 0.03 else None)

    run_highs(needs_a_while, armed() if has_a_plan else Monitor(), {}, **programme)

    assert given == limits
