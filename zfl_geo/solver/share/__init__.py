"""Market share under Huff's model. `relaxation.py` explains the bound, and `search.py` is the outline."""
