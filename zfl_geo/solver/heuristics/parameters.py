"""The tuning constants of the heuristics. They trade time against the plan's cost, and touch no bound."""


class Construction:
    GROWTH = 0.5  # Facilities are added in waves of this share of those placed. Smaller waves are slower.
    REPAIR_GROWTH = 0.02  # Likewise for a plan that strands a few customers, and needs only a few more.
    SAMPLE_PER_FACILITY = 12  # Sites in the first pool, which is enough for a plan within about 1%.
    PACKING_ATTEMPTS = 3  # To give the stranded room. Split demand needs one; whole customers may need more.


class Alternation:
    STEPS = 4  # Of Weiszfeld between allocations. More are wasted while customers still change sides.
    SKETCHY, ROUGH, FINE = 1e-3, 1e-4, 1e-6  # It stops when an iteration saves less than this share.


class Rounding:
    SITES_PER_FACILITY = 10  # The most open ones, which hold nearly all the opening, are rounded and swapped.
    SHARPNESS = 8  # The power of two sites' likeness. Near copies share their opening; neighbours do not.


class Diving:
    STEP_SHARE = 0.3  # Each step fixes this share of the facilities left. Less is better, and slower.
    WIDTH = 0.5  # Of the trust region, so that customers who are left over can reach distant sites.
    SMOOTHING = 0.004  # At least. A dive moves the multipliers far in few steps, which needs a smooth dual.


class Interchange:
    PASSES = 30  # At most. Each makes many moves, and a handful is the rule.


class CapacitatedInterchange:
    NEIGHBOURS = 8  # The cheapest facilities, among which a customer's best two at shadow prices are sought.
    ALLOCATED, ALTERNATED = 12, 3  # Moves in each pass that are allocated, and that then get Cooper's method.
    NEAR_ENOUGH = 0.05  # Of the cost per facility. A move that loses less may yet win once all have moved.
    PASSES, PRECISION = 8, 2e-5  # It stops after so many passes, or one that saves less than this share.


class Regions:
    SIZES = 35, 55  # Customers, at least, in the regions of each sweep. HiGHS slows steeply with more.
    LARGEST, PER_SWEEP = 100, 20  # Limits on the customers in a region, and on the regions in a sweep.
    ALIKE = 0.85  # A region that shares this much with one already tried is passed over.
    SITES_PER_FACILITY = 4  # Offered to the programme beside those in use.
    WIDTH = 1.5  # A customer may come to cost this many times its multiplier. More lists more pairs.
    GAP = 1e-4


class Transfers:
    TRIALS_PER_FACILITY = 2  # Of the customers nearest to a boundary between two facilities.
    MOST_PER_FACILITY = 200  # Customers. With more, one alone hardly moves a facility.
    PASSES, STEPS, PRECISION = 6, 8, 1e-8  # At most; of Weiszfeld for each trial; of the last alternation.
