"""A result in words and as JSON, for the terminal, the QGIS log and the report."""
