"""A study as one TOML file, whose keys are Python's keywords. QGIS shares this, so it needs no library."""

from zfl_geo.study_file.reading import read_study
from zfl_geo.study_file.writing import study_text

__all__ = ["read_study", "study_text"]
