import pytest

from zfl_geo.solver.spaces.network.parameters import Branching, Contraction, Leeways, Searches
from zfl_geo.solver.spaces.network.paths import contraction, horizon, targets


@pytest.fixture
def as_if_large(monkeypatch):
    """Small networks then take every shortcut that is meant for large ones."""
    for owner, name, value in (
        *((module, "TABLE", 600) for module in (contraction, horizon, targets)),
        (Contraction, "LARGEST_CORE", 10),
        (Searches, "BATCH", 12),
        (Searches, "SMALL", 300),
        (Searches, "FEW", 1),
        (Branching, "BLOCK", 12),
        (Leeways, "FEW", 0),
    ):
        monkeypatch.setattr(owner, name, value)
