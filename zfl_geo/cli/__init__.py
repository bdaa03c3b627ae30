"""The `zfl-geo` command. Heavy libraries load only once a command runs, so that `--help` is quick."""

from zfl_geo.cli.commands import app, main

__all__ = ["app", "main"]
