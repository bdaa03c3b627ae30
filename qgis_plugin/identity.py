"""What QGIS knows the plugin by."""

from __future__ import annotations

from pathlib import Path

PROVIDER_ID = "zfl"
NAME = "zfl-geo"
ICON = str(Path(__file__).with_name("icon.svg"))
