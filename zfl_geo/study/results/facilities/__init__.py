"""Each facility of a solution: its number, its position as written, its name and its colour."""
