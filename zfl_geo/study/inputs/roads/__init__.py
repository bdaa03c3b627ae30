"""The roads layer, checked: which lines may be travelled, which way, and how fast."""
