"""Facilities anywhere on open land, in a plane or on the globe."""
