"""The output layers of a plan, and the inputs that a map draws under it."""
