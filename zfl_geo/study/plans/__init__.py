"""A plan that is given rather than found: its sites matched with the study's, and the terms of each."""
