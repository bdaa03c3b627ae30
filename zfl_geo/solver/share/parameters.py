"""The tuning constants of the search for market share. None can make a bound false.

The scale is what the incumbent wins for each facility. The temperature is the smoothing times the scale.
"""


class Loop:
    """Column generation."""

    FIRST_SMOOTHING, LEAST_SMOOTHING = 0.02, 1e-6  # A smoother dual is quicker, but its bound is looser.
    DECAY = 0.4  # Of the smoothing, in each iteration.
    STEPS, WORTHWHILE = 20, 0.03  # Of L-BFGS: the fewest, and the temperatures a facility that earn more.
    EXHAUSTED = 0.1  # The loop ends once better multipliers could close only this share of the gap,
    MOST_ITERATIONS = 15  # or after this many iterations.
    TOLERANCE = 0.03  # Of the pricing, as a share of the gap that is left for each facility.
    CANDIDATE_MARGIN = 10  # Candidates within this many temperatures of the break-even join the pool.
    OPENING = 0.003  # A site that is this open stays in the pool.
    PER_FACILITY, SPARE = 40, 100  # New sites for the pool. More slow each step.
    TABLE = 4_000_000  # The most sites times customers in a pool. Up to this, every candidate is in it.
    FEWEST_PER_FACILITY = 3  # The pool has these however many customers there are.


class Moves:
    """Moving each facility over all open land."""

    PASSES = 4  # Each gains far less than the one before.
    PRECISION = 2e-4  # Of the scale. A finer one takes more cells.


class Branching:
    """A split is quick where all candidates are in the pool. Elsewhere each part needs its pricings."""

    WORK, SPLITS = 20_000_000, 1000  # Limits on splits times the pool's entries, and on splits.
    WIDE, WIDE_EFFORT = 0.01, 5  # A gap that is wider than this gets so many times the splits.
    PRICED_SPLITS = 12  # The limit where there is pricing.
    FEW_PLOTS = 40  # With more zones, a neighbour would do as well as the one that a split is about.
    SMOOTHING = 0.002  # Each part starts from this.
