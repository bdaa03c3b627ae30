"""A solution placed on the ground, checked, tabled and put in words."""
