"""The tuning constants of a surface. They trade time against precision, and none can make a bound false."""


class Weber:
    """Moving one facility."""

    WEISZFELD_STEPS = 60  # These settle all but long, flat valleys, which the slower ellipsoid method ends.
    SETTLED_SLOPE = 1e-8  # Of a group's weight. The error in cost is about its square.
    ELLIPSOID_STEPS = 160  # Each shrinks the area by 23%, so these leave about 1e-9 of the width.
    RETREAT_BISECTIONS = 8  # They bring a point back within reach. More end nearer to its edge.
    BORDER_PRECISION = 1e-11  # A stretch of border that cannot save this share of the cost is dropped.
    BISECTIONS, QUICK_BISECTIONS = 60, 10  # Of an edge: down to rounding, and for a rough answer.


class Outline:
    """Drawing the leeway. Smaller boxes come nearer to its true edge, and take longer."""

    RESOLUTION = 50  # Boxes across the land in question. A radius makes steps that no split removes.
    MANY_CUSTOMERS, FIRST_SPLITS = 5_000, 4  # With more customers, the first boxes are split unexamined.
    MOST_SPLITS, MOST_PAIRS = 60, 4_000_000  # The limit on pairs of a box and a customer bounds memory.
    PLOTS_PER_BOX = 200  # A box with more is judged by the cheapest land of all, which needs no look-up.
    MOST_COSTS = 200  # Each cost of land has its own outline. If there are more, they are rounded up.
