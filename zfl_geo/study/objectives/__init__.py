"""What a plan is judged by. `objective.py` says what a study asks of each objective."""
