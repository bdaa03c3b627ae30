"""How customers are reached. `travel.py` says what a study asks of each way."""
