"""The tuning constants of the searches on a network. They trade time and memory, and none can make a bound
or a distance false."""

TABLE = 1_000_000  # The entries that are worked on at once. More outgrow the processor's cache.


class Contraction:
    """A smaller core takes longer to make and is quicker to search, until its edges grow too many."""

    CORE = 150  # So few nodes are left to Dijkstra's algorithm.
    WORK = 300  # It ends sooner, as on a grid, once it has tried so many edges and detours for each node.
    DENSE = 5.0  # From this many edges for each node, the needless ones are looked for,
    THICKENING = 1.3  # and again whenever that number has grown this many times.


class Searches:
    """Neighbouring sites are searched together, for the customers that any of them has within reach."""

    BATCH = 100  # More sites share the cost of finding those customers, but have more of them.
    WASTE = 1.4  # Batches are joined while that lists at most this many times as many pairs.
    SMALL = 700_000  # Up to this many sites times nodes, it is quicker to search for every customer.
    FEW = 24  # Up to this many sites for each one wanted, the nearest are found without a radius.
    WIDENING = 3  # A margin that proves too narrow is widened this many times.


class Branching:
    """The branch and bound over sets of sites."""

    BLOCK = 200  # The most pieces in a first cell. Smaller cells rule out more, and take a larger table.
    FEWEST_HALVED = 5  # A cell with fewer pieces is split straight into single ones.
    WORTH_A_SAMPLE = 0.3  # A cell gets none if its bound seems looser than this share of its depth.


class Moves:
    """Moving one facility. The margins are shares of its customers' mean distance."""

    MARGIN, QUICK_MARGIN = 1.5, 0.75  # A narrower one lists fewer trips, but may have to be widened.
    NEIGHBOURS = (1, 2, 3, 4, 5, 6, 8, 11, 16, 23, 32, 48, 72, 120, 200, 350)  # A quick move tries these.


class Leeways:
    """A wide leeway is traced less finely, since its edge holds most of the work."""

    FINENESS = 0.05  # The share of the tolerance to which a small one is traced.
    WIDE = 20_000  # The share grows with the stretches in question, and is all of it from this many.
    FEW = 100  # So few pieces are traced without ruling more of them in or out.
    MOST_HALVINGS = 16  # A radius makes steps along a stretch that no halving removes.
