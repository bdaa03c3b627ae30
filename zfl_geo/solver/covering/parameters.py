"""The tuning constants of covering. They trade time against the gap, and none can make a bound false.

The scale is the worth that the incumbent covers for each facility. A temperature is a share of the scale.
"""


class Maximal:
    """The Lagrangian loop of maximal covering."""

    LISTED_CUSTOMERS, LISTED_PAIRS = 250, 10_000_000  # Up to these sizes, a dominating set replaces pricing.
    POOL_PER_FACILITY, SPARE_POOL, POOL_PAIRS = 60, 300, 6_000_000  # A larger pool slows each step.
    FIRST_SMOOTHING, LEAST_SMOOTHING = 0.03, 1e-5
    DECAY, SLOW_DECAY = 0.35, 0.7  # The slow one is used while the pool lacks good sites,
    UNSETTLED = 0.3  # which is while pricing accounts for this share of the gap.
    LAST_SMOOTHING, LAST_LISTED_SMOOTHING = 0.08, 0.01  # In gaps. A sharper dual closes too little more.
    PATIENCE, PROGRESS = 3, 0.1  # The loop ends once this many iterations close less than this share.
    TOLERANCE = 0.15  # Of the pricing, in gaps. A finer one takes more cells.
    GENERAL_GAP = 0.05  # Of the target, since the general method's gap is of the worth left out.


class Annealing:
    """The primal heuristic of maximal covering. More sweeps and more runs find slightly better plans."""

    SHORTLIST_PER_FACILITY, SPARE_SHORTLIST = 45, 100  # A longer shortlist slows each step.
    SHORTLIST_SMOOTHING = 0.002  # Sharper multipliers leave good sites off the shortlist.
    HOT, SETTING, COLD = 0.042, 0.018, 0.004  # A plan takes its shape between the first two temperatures.
    QUICK_SWEEPS, LONG_SWEEPS = 20, 400  # For a run inside the loop, and for one after it.
    RUN_STEPS, ALL_STEPS = 120_000, 3_000_000  # Limits on one run, and on all the long ones.
    STEP_ENTRIES = 60_000  # A step counts once more for each time that it reads this many numbers.
    PARENTS, NODES = 4, 10  # So many plans are recombined at a time, with so many of HiGHS's nodes.
    PATIENCE = 5  # The search ends after this many generations without gain.
    NEIGHBOURHOOD, STRANGERS = 35, 2  # So many facilities are annealed again, and so many of them from afar.


class Rows:
    """Row generation for set covering."""

    GROWTH = 0.2  # The rows may grow by this share at a time. More takes fewer passes, but slower ones.
    BRIEF, PATIENT = 60, 1_500  # Swaps without gain, before a proof is tried and after it has failed.
    SWAPS_PER_FACILITY = 10  # These are allowed on top.
    SETS_PER_SWAP = 150  # Trying more finds better swaps, but fewer of them.
    POOL_PER_FACILITY, SPARE_POOL, MOST_POOLED = 60, 500, 30_000  # Sites tried before a dominating set.
    TEMPERATURES = 0.05, 0.015, 0.004, 0.001  # Of the dual, in facilities. Each tightens the bound.
    WORK, WORK_PER_FACILITY = 12_000, 100  # A decision is left in doubt once its passes total so many rows.
    CELLS_WORK = 6  # A row counts this many times more in a pass that splits cells.


class Cells:
    """Building a dominating set on free land. A cell that is left unsplit weakens only the proof."""

    PER_CUSTOMER, SPARE, MOST_DEPTH = 60, 20_000, 45  # Limits on the cells of one depth, and on the depth.
    CENTRING_DEPTH = 18  # By then what is left is mostly circles that touch, which no corner would hit.


class Centring:
    """Moving facilities to the centres of their customers."""

    SAMPLE, ADDED, PASSES = 4_000, 500, 4  # It starts on a sample, and adds the worst served in each pass.
    MOVES, LEAST_GAIN = 10, 0.002  # It ends once a move shortens the longest trip by less than this share.
    PRECISION = 1e-4  # Of each centre. A finer one takes more steps of the ellipsoid method.
    OUTER = 0.5  # Customers within this share of a facility's longest trip are ignored, to save time.
