"""The tuning constants of the relaxation. They trade time against the gap, and none can make a bound false.

The scale is the incumbent's cost for each facility. The temperature is the smoothing times the scale.
"""


class Bounding:
    """The branch and bound of the pricing problem."""

    SLACK = 0.2  # A cell far under the cutoff may be loose by this share of its depth. Less is slower.
    CELLS_PER_SITE = 3000  # Past this, cells keep the bounds that they have. It guards against flat land.


class TrustRegion:
    """How far a multiplier may rise in one iteration. The pairs to list grow with the square of that."""

    WIDTH = 0.12  # As a share of the multiplier. A narrower region takes more iterations.
    GROWTH = 3  # Of the width, for a multiplier that ended on its limit.
    CONSTRAINT_WIDTH = 0.3  # For the multipliers of cuts and rows, which list no more pairs.
    BIAS_SHARE = 0.7  # How much of the smoothing's bias is undone while the count is free. More is unstable.


class Pool:
    """The sites over which the dual is maximised."""

    PER_FACILITY, SPARE = 60, 100  # Fewer leave holes for the multipliers to exploit. More slow each step.
    FARTHEST = 0.08  # A site whose reduced cost is this share of the scale over the cutoff is dropped.
    EXCESS_WEIGHT = 0.4  # Against the smoothing, in a site's spacing. More thins the poor sites harder.


class Separation:
    """Finding capacity cuts. Each cut closes some of the gap, and slows every later step."""

    SMOOTHING = 0.006  # Cuts are sought below this, where the opening is sharp enough to show them.
    PATIENCE, PROGRESS = 3, 0.15  # They are sought while this many iterations close this share of the gap.
    IDLE = 0.3  # A cut whose scaled multiplier is under this many temperatures is dropped.
    LEAST_OPENING = 0.003  # Sites that are less open are ignored, to save time.
    LEAST_VIOLATION = 0.03  # In facilities. A cut that is violated by less is not worth its cost.
    LEAST_REMAINDER = 1e-4  # Of the capacity. A smaller remainder makes the dual badly scaled.
    REFINEMENTS = 2  # Of a group of sites, to those that its set fills past the remainder.
    FOREIGN_SHARE = 0.6  # A customer joins a set only if less of it than this is served from elsewhere.
    CAPACITIES = 3  # Tried for each group, where facilities have sizes.
    SAMPLES, NOISE = 12, 0.005  # Perturbations of the multipliers, which break the ties between customers.
