"""The subproblem of one site: which customers it would serve at given multipliers, and what it gains."""
