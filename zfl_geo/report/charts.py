"""Line charts, laid out in percent of their area so that they fit any width and print without a script."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from zfl_geo.arrays import Floats


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


@dataclass(frozen=True)
class Line:
    label: str
    style: str  # a class of page.css
    x: Floats
    y: Floats  # NaN breaks the line
    dotted: bool = False  # marks each point


@dataclass(frozen=True)
class Callout:
    x: float
    y: float
    label: str
    above: bool = False  # where the label goes


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x: Axis
    y: Axis
    lines: list[Line]
    callouts: list[Callout] = field(default_factory=list)

    def place(self, x: float, y: float) -> tuple[float, float]:
        """Percent from the left and from the top."""
        return self.x.percent(x), round(100 - self.y.percent(y), 2)

    def stretches(self, line: Line) -> list[list[tuple[float, float]]]:
        """The placed points of each unbroken stretch of a line."""
        stretches: list[list[tuple[float, float]]] = [[]]
        for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True):
            if math.isfinite(y):
                stretches[-1].append(self.place(x, y))
            else:
                stretches.append([])
        return [stretch for stretch in stretches if stretch]


def axis(label: str, low: float, high: float, whole: bool = False, snug: bool = False) -> Axis:
    """An axis with about five round ticks. It ends on ticks, unless it is `snug` around the data."""
    if high - low <= 1e-9 * abs(high):
        margin = 1 if whole else abs(high) * 0.01 or 1
        low, high = max(low - margin, min(low, 0)), high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6)
    step = max(step, 1) if whole else step
    ticks = np.arange(math.floor(low / step), math.ceil(high / step) + 1) * step
    if snug:
        ticks = ticks[(ticks >= low) & (ticks <= high)]
    else:
        low, high = float(ticks[0]), float(ticks[-1])
    write = _tick_writer(step, high)
    return Axis(label, low, high, [(tick, write(tick)) for tick in ticks.tolist()])


def _tick_writer(step: float, highest: float) -> Callable[[float], str]:
    """Writes ticks in thousands, millions or billions, with the decimals that tell them apart."""
    scale, suffix = 1.0, ""
    for size, name in ((1e3, "k"), (1e6, "M"), (1e9, "bn")):
        if highest >= 2 * size and step >= size / 100:  # and so with two decimals at most
            scale, suffix = size, name
    decimals = max(0, -math.floor(math.log10(step / scale) + 1e-9))
    return lambda tick: f"{tick / scale:,.{decimals}f}{suffix}" if tick else "0"
