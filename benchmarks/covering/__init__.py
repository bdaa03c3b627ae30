"""Coverage, the fewest sites and the longest trip, on the published cases of `discrete/optima.csv`."""
