"""Distances, boxes and spatial order. A box is a row of (min x, min y, max x, max y)."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints

MORTON_BITS = 30
CORNERS = np.array([[0, 1], [2, 1], [0, 3], [2, 3]])  # box columns of the SW, SE, NW and NE corners


def distance(dx: Floats, dy: Floats, manhattan: bool) -> Floats:
    return np.abs(dx) + np.abs(dy) if manhattan else np.sqrt(dx * dx + dy * dy)


def bounding_box(points: Floats) -> Floats:
    x, y = points.T
    return np.array([x.min(), y.min(), x.max(), y.max()])


def merge_boxes(boxes: Floats, starts: Ints) -> Floats:
    """The box around each run of boxes."""
    return np.hstack([np.minimum.reduceat(boxes[:, :2], starts), np.maximum.reduceat(boxes[:, 2:], starts)])


def morton_codes(points: Floats) -> Ints:
    """Positions along a Z-shaped curve: each cell of a quadtree over the points is one range of codes."""
    box = bounding_box(points)
    side = max(box[2] - box[0], box[3] - box[1]) or 1.0
    cells = ((points - box[:2]) * ((2**MORTON_BITS - 1) / side)).astype(np.int64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        cells = (cells | (cells << shift)) & mask
    return cells[:, 0] | (cells[:, 1] << 1)


def clip_segments(starts: Floats, ends: Floats, boxes: Floats) -> tuple[Floats, Floats, Bools]:
    """The ends of the part of each segment in its box, and whether there is such a part.

    Each segment's own box must meet the box given. A near miss counts as a touch, so that rounding never
    hides land from the lower bound.
    """
    along = ends - starts
    moving = along != 0
    step = np.where(moving, along, 1.0)
    to_low, to_high = (boxes[:, :2] - starts) / step, (boxes[:, 2:] - starts) / step
    enter = np.where(moving, np.minimum(to_low, to_high), 0.0).max(axis=1).clip(0, 1)
    leave = np.where(moving, np.maximum(to_low, to_high), 1.0).min(axis=1).clip(0, 1)
    return starts + enter[:, None] * along, starts + leave[:, None] * along, enter <= leave + 1e-12
