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
