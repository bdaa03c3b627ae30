"""The tuning constants of allocation under capacities. Only those of single sourcing change a result."""


class Transportation:
    """Estimating the shadow prices, so that HiGHS is left with only the customers in doubt."""

    FIRST_WIDTH = 24  # Facilities first offered to each customer. Too few means starting again with more.
    TEMPERATURES = 0.3, 0.03, 0.003  # As shares of a typical cost. Colder estimates are closer, but slower.
    STEPS = 25  # Of L-BFGS at each temperature. More leave fewer customers in doubt.
    LIKELY_CHOICES = 4  # Facilities that each customer still compares once the estimates are about right.
    UNLIKELY = 0.02  # Of a facility's load may then prefer another, before all are compared again.
    ALWAYS_LOOSE, LOOSE_PER_FACILITY = 60, 6  # Customers first left to HiGHS. Too few means another call.


class SingleSourcing:
    """The generalised assignment problem over the customers in doubt. Higher limits give cheaper plans."""

    ATTEMPTS = 3  # Each has twice as many customers, and is made only if the last stranded someone.
    CHOICES = 3  # Facilities offered to each customer, unless the problem is small.
    GAP = 5e-4  # Of the whole cost of service. Closing it further takes HiGHS far longer.
    NODES = 100  # A limit on nodes, unlike one on time, keeps runs repeatable.
