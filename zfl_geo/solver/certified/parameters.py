"""The tuning constants of the search. They trade time against the gap, and none can make a bound false.

The scale is the incumbent's cost for each facility. The temperature is the smoothing times the scale.
"""


class Smoothing:
    """A smoother dual is quicker to climb, but its bound ends about half of the smoothing short."""

    FIRST = 0.02
    LEAST, LAST = 1e-6, 0.005  # It falls to a tenth of the target gap, within these limits.
    SHARP = 0.002  # Above this, the restricted dual's value is too blurred to judge progress by.
    DECAY = 0.4  # In each iteration. If it is faster, the pool cannot keep up with the multipliers.
    SLOW_DECAY, UNSETTLED = 0.75, 8  # Used while the pool overrates the bound by this many temperatures.
    RADIUS_FROM, RADIUS_DECAY = 0.01, 0.65  # Under a radius the dual has steps, and needs a slower decay.
    PATIENT = 0.004  # Below this, under a radius, L-BFGS is given longer between gains.
    RELAPSE = 3  # It rises again if the dual falls this many temperatures a facility below the bound.


class Loop:
    """A finer tolerance proves more of the restricted dual's value, and takes more cells."""

    TOLERANCE = 0.4  # Of the pricing, in temperatures.
    SHORTFALL_TOLERANCE = 0.05  # Or this share of the last shortfall: poor multipliers need no fine proof.
    CUTOFF_SHARE = 0.35  # Of the way from the open sites' mean reduced cost to the break-even.
    CANDIDATE_MARGIN = 10  # Candidates within this many temperatures of the break-even join the pool.
    SCOUTED_OPENING = 0.1  # A site that is this open stays in the pool after the first half iteration.
    OPENING, MEMORY = 0.01, 4  # Under a radius, a site that is this open stays for this many iterations.
    EXHAUSTED = 0.25  # The loop ends once better multipliers could close only this share of the gap,
    PATIENCE, PROGRESS = 5, 0.1  # or once this many iterations close less than this share.
    CAREFUL_CUSTOMERS = 150  # Up to this many, a stalled loop goes on with the r-algorithm.
    WHOLE_CUSTOMERS, WHOLE_PER_FACILITY = 300, 40  # Up to this many, it goes on with the 0-1 knapsack.
    CLIMBING = 0.05  # Under capacities, no plan is made while the box holds back this share of the cost.


class Primal:
    """Which heuristics are tried for a better incumbent."""

    RANDOM_ROUNDINGS = 4  # Tried once the loop has stalled.
    TINY = 100  # Up to this many customers times plots, the programme is offered a site for each pair.
    CROWD = 3_000  # Under a radius, rounding is no use with more customers, and only Benders' master plans.
    BENDERS_PER_FACILITY = 12  # Sites offered to that. More make HiGHS slow.
    WORTH_SWAPS = 0.05  # A capacitated plan gets swaps if it is within this share of the scale of the best.


class Aggregation:
    """Early iterations run on clusters of customers."""

    PER_FACILITY, FEWEST = 80, 2000  # So many clusters misjudge a plan by about 0.1%. Fewer are no quicker.
    GROWTH = 6  # From level to level. Multipliers carried this far need an iteration or two of repair.
    MOST_ITERATED = 100_000  # A level with more customers gets only Cooper's method and one bound.
    LAST_TOLERANCE = 0.5  # Of that bound, in target gaps.
    REFINING_LOSS = 0.0008  # Under capacities, a finer level need only come this near to the last one's gap.
    DOUBT = 0.0025  # Under capacities, clusters cannot rank plans that are closer in cost than this.


class Branching:
    """Each split costs several iterations, so there are fewer the more customers there are."""

    MOST_CUSTOMERS = 15_000  # With more, one split takes as long as all the iterations before it.
    CUSTOMER_SPLITS, SPLITS = 5000, 30  # Limits on splits times customers, and on splits.
    CAPACITY_EFFORT, WHOLE_EFFORT = 3, 10  # A customer counts this many times under a knapsack of each kind.
    PATIENCE, PROGRESS = 3, 0.08  # It ends once this many splits close less than this share of the gap.
    TINY, WIDE, TINY_PATIENCE = 40, 0.01, 10  # So few customers with so wide a gap get more patience.
    FRACTIONAL = 0.05  # A count that is nearer than this to a whole number is not worth a split.
    CENTRES = 300  # How many of the most open sites are tried as the centre of a circle.
    EDGE = 0.49  # Of the way to the next site. Halfway, two circles would touch, and cells would chase that.
    BARRED_SHARE = 0.995  # Of the radius. If the two parts met exactly, cells would chase their common edge.
