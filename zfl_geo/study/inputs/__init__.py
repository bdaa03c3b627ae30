"""Each layer checked: its fields, numbers and geometry, as customers, zones or sites."""
