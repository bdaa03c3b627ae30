"""The tuning constants of the searches on a raster. None can make a bound or a distance false."""

BLOCKS = 16  # The first cells of a branch and bound. Each may take a search of the whole raster.
QUICK = 1.5  # A cell may be the sample of its set if its pace is within so many times the least.
NEIGHBOURS = 2  # As for a quick move on roads, but each spot that is tried costs far more.


class Patches:
    """Cutting a patch out costs about half a search of it, and spares each search on it the rest."""

    GROUPS = 8  # Sites are parted into so many, again and again, until their patch is small.
    WORTH_CUTTING = 0.5  # A patch with a larger share of the nodes is not cut out.


class Leeways:
    """Tracing stops once the sets in doubt, times the raster's cells, pass the work."""

    WORK, FEWEST_SETS = 10_000_000, 40
