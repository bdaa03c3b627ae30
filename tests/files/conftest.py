import geopandas
import pytest
import shapely

from zfl_geo.files.read import read_layer


@pytest.fixture
def read_text(tmp_path):
    """Save text or bytes under a name, and read it as a layer."""

    def read(content, role="customers", name="shops.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_layer(path, role, **options)

    return read


@pytest.fixture
def shops():
    return geopandas.GeoDataFrame(
        {"code": ["0001", "0020"], "town": ["Orléans", "Besançon"], "demand": [1200.5, 30.0]},
        geometry=shapely.points([[1.9, 47.9], [6.02, 47.24]]),
        crs=4326,
    )


@pytest.fixture
def districts():
    return geopandas.GeoDataFrame({"cost": [7.5]}, geometry=[shapely.box(1, 47, 7, 48)], crs=4326)
