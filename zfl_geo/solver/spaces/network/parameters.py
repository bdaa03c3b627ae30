"""The tuning constants of the searches on a network. They trade time and memory, and none can make a bound
or a distance false."""

TABLE = 1_000_000  # The entries that are worked on at once. More outgrow the processor's cache.


class Contraction:
    """A larger core is quicker to climb to and to come down from, but its table grows as its square."""

    CORE, LARGEST_CORE = 3, 2_000  # Its nodes: so many times the square root of the graph's, up to a limit.
    WORK = 300  # It ends sooner, as on a grid, once it has tried so many edges and detours for each node.
    DENSE = 5.0  # From this many edges for each node, the needless ones are looked for,
    THICKENING = 1.3  # and again whenever that number has grown this many times.


class Searches:
    """Neighbouring sites are searched together, for the customers that any of them has within reach."""

    BATCH = 100  # More sites share the cost of finding those customers, but have more of them.
    SMALL = 700_000  # Up to this many sites times nodes, it is quicker to search for every customer.
    FEW = 24  # Up to this many sites for each one wanted, the nearest are found without a radius.
    WIDENING = 3  # A margin that proves too narrow is widened this many times.


class Branching:
    """The branch and bound over sets of sites."""

    BLOCK = 200  # The most pieces in a first cell. Smaller cells rule out more, and take a larger table.
    FEWEST_HALVED = 5  # A cell with fewer pieces is split straight into single ones.
    WORTH_A_SAMPLE = 0.3  # A cell gets none if its bound seems looser than this share of its depth.
    SLACK, MOST_HALVINGS = 0.1, 12  # A stretch is halved until its bound is within this share of its depth.
    BARRED_HALVINGS = 3  # The limit for a part whose middle is barred, and so never lowers the best value.


class Moves:
    """Moving one facility. The margin is a share of its customers' mean distance."""

    MARGIN = 0.75  # A narrower one lists fewer trips, but may have to be widened.
    NEIGHBOURS, SHARES = 5, (1, 8, 64, 512)  # A quick move tries so many spots of the top one in so many.


class Leeways:
    """A wide leeway is traced less finely, since its edge holds most of the work."""

    FINENESS = 0.05  # The share of the tolerance to which a small one is traced.
    WIDE = 20_000  # The share grows with the stretches in question, and is all of it from this many.
    FEW = 100  # So few pieces are traced without ruling more of them in or out.
    MOST_HALVINGS = 16  # A radius makes steps along a stretch that no halving removes.
