"""The tuning constants of the source paper's methods."""


class Cooper:
    PATIENCE = 3  # The paper's rule is to stop after this many iterations in a row without gain.
    IDLE_TRIALS = 30  # So many of the dearest customers are tried as sites for a facility that has none.


class Cooling:
    """Temperatures are shares of the cost for each facility, and steps of the mean trip."""

    STAGES, SWEEPS = 40, 40  # Temperatures, and sweeps at each. Under a time limit, sweeps fill the time.
    HOT, COLD = 0.05, 1e-4  # A hotter start wastes time on random plans, and a cooler one freezes the first.
    LONG_STEP, SHORT_STEP = 1.0, 0.1  # Shorter steps gain nothing, since their lengths vary widely anyway.
    JUMP_SHARE = 0.5  # Of moves go to a random customer, since steps alone cannot leave a crowded region.
