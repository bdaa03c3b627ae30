"""The ways that publishers describe roads, each translated into OpenStreetMap's tags."""
