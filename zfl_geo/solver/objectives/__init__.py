"""What a plan may be judged by, other than its cost. `objective.py` says what the solver asks of each."""
