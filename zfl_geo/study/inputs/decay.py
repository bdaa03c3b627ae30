"""The text of --decay, checked."""

import math

import numpy as np

from zfl_geo.declaration import LARGEST_NUMBER
from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_UNIT
from zfl_geo.solver.model.decay import Decay, ExponentialDecay, LinearDecay, PowerDecay
from zfl_geo.study.wording import format_number

NEAR_METRES, NEAR_HOURS, NEAR_PLAIN = 100, 1 / 60, 0.1  # the default of NEAR, by the kind of unit
FORMS = "linear:A:B with A under B, exp:D or power:P[:NEAR], with D, P and NEAR above 0"


def read_decay(text: str, unit: str) -> Decay:
    """`unit` is the one that distances are reported in."""
    kind, *cells = text.casefold().split(":")
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        numbers = [math.nan]
    are_sized = all(1 / LARGEST_NUMBER < number < LARGEST_NUMBER for number in numbers[-1:] + numbers[:1])
    match kind.strip(), numbers:
        case "linear", [full, gone] if (
            0 <= full < gone * (1 - 1e-6) and 1 / LARGEST_NUMBER < gone < LARGEST_NUMBER
        ):
            return LinearDecay(full, gone)
        case "exp", [length] if are_sized:
            return ExponentialDecay(length)
        case "power", [power] if are_sized:
            return PowerDecay(power, _near(unit))
        case "power", [power, near] if are_sized:
            return PowerDecay(power, near)
    raise InputError(f"--decay must be {FORMS}, as in linear:1:5 or exp:2.5; not {text!r}.")


def decay_text(decay: Decay, unit: str) -> str:
    """As in 'A site's pull …'."""

    def length(value: float) -> str:
        return f"{format_number(value)} {unit}"

    match decay:
        case LinearDecay(full, gone):
            whole = f"is whole up to {length(full)}, and " if full > 0 else ""
            return f"{whole}falls evenly to nothing at {length(gone)}"
        case PowerDecay(power, near):
            return f"is whole up to {length(near)}, and then falls with the trip to the power of {power:g}"
    halving = float(decay.distances(np.log([0.5]))[0])
    return f"halves with every {length(float(f'{halving:.3g}'))}"


def _near(unit: str) -> float:
    if unit in METRES_PER_UNIT:
        return NEAR_METRES / METRES_PER_UNIT[unit]
    return NEAR_HOURS / HOURS_PER_UNIT[unit] if unit in HOURS_PER_UNIT else NEAR_PLAIN
