"""The work of the tools: layers in, the toolkit's study, layers and a report out."""

from .jobs import run_tool
from .sources import open_sources

__all__ = ["open_sources", "run_tool"]
