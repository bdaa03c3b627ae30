"""How large an integer programme is given to HiGHS. Larger ones prove more, but soon take longer than all the
rest of the search. The limits are on nodes rather than on time, which keeps runs repeatable."""


class Location:
    """The facility location programme, with a variable for each pair of a site and a customer."""

    PAIRS, SITES = 5_000, 3_000
    CAPACITATED_PAIRS = 2_500  # The capacity rows make each node slower.
    CANDIDATE_SHARE = 0.3  # Of those pairs, among candidates, where our own branching is the quicker proof.
    COVERING_PAIRS = 150_000  # Where service is free, a pair is one coefficient and needs no variable.
    COVERING_SITES = 20_000  # Listed in that case, before the dominated ones are dropped.
    FEWEST_SITES = 20  # If a programme could not take this many, sites are not worth listing for it.
    NODE_PAIRS = 400_000  # The limit on nodes times pairs.


class Benders:
    """The master problem under a radius."""

    FACTORS = 1.0, 0.85, 1.2  # Cuts are made at these multiples of λ. More are truer, and slower.
    NODES, GAP = 30, 1.5e-3  # HiGHS finds its best choice long before it can prove it.


class Covering:
    """Maximal covering and set covering. Past these sizes, the first node alone is too slow."""

    CUSTOMERS, ENTRIES = 700, 60_000
    SPARSE_CUSTOMERS, SPARSE_ENTRIES = 3_000, 12_000
    NODE_ENTRIES = 2_000_000  # The limit on nodes times entries.
