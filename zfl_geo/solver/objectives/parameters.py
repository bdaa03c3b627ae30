"""The tuning constants of the objectives. None can make a bound false."""


class Bisection:
    """The searches on the radius and on the count."""

    FINEST_GAP = 1e-7  # Of a radius on free land. Each further digit takes about three more trials.
    NEAR = 0.1  # Within this gap, a proven trial is followed by an attempt to prove the incumbent itself.
    GROWTH = 1.4  # Of a first plan, until it covers enough. More overshoots, and less takes more waves.


class Ties:
    """Lowering the cost among plans of the same value."""

    TIME_SHARE = 0.15  # Of a time limit is kept for this, and is lost to the objective itself.
    PASSES, LEAST_SAVING = 8, 1e-3  # It ends once a pass saves less than this share of the cost.
    SWAP_PASSES = 2  # Only the first passes try swaps, which are slower than moves.
    POOLED = 3_000_000  # Up to this many candidates times customers, every candidate is tried in a swap.
    TINY = 1_000  # Up to this many plots times customers, an integer programme chooses.


class Aversion:
    """Equity is approached by stages, in each of which the costs are scaled to the plan so far."""

    TIME_SHARE = 0.3  # Of a time limit, the most for the plan with the least travel.
    FIRST, GROWTH = 3.0, 4.0  # The most that κ times the value may be at first, and from stage to stage.
    STAGE_GAP = 0.03  # To which the stages before the last are solved.
    STEEPEST = 20.0  # No trip costs more than about e to this power times a usual one.
