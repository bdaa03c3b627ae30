"""What a study file may hold, by the declarations of the options."""

from zfl_geo.file_options import DETAILS, JOINED, LAYERS, OUTPUTS, PLAN_DETAILS, RASTERS, TABLES
from zfl_geo.options import DECLARATIONS

FORMAT_VERSION = 1  # Raise it when a key changes its name or meaning, and go on reading the old ones.
SUFFIX = ".toml"

INPUT_PATHS = (*LAYERS, *(f"{role}_join" for role in JOINED), "plan")
OUTPUT_PATHS = tuple(name for name in OUTPUTS if name not in ("tiles", "overwrite"))
SWEPT = ("rate", "budget")  # a sweep takes several of each
SCENARIO_KEYS = (*LAYERS, *DECLARATIONS, *DETAILS, *TABLES, *RASTERS)
SAVED_KEYS = (*SCENARIO_KEYS, "plan", *PLAN_DETAILS)
KEYS = (*SAVED_KEYS, *OUTPUTS, "jobs", "scenarios", "format")
