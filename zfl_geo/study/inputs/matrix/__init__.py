"""A travel matrix: its layout, values and unit, and which of its ids are which customers and sites."""
