import subprocess
import sys
from pathlib import Path

BOSTON = Path(__file__).parents[2] / "sample_data" / "boston"


def test_reading_boston_loads_no_library_for_other_formats():
    script = (
        "import sys; from zfl_geo.files.read import read_layer;"
        "read_layer(sys.argv[1], 'customers'); read_layer(sys.argv[2], 'zones'); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, BOSTON / "customers.csv", BOSTON / "zones.geojson"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "pyarrow.csv" in loaded
    assert not loaded & {
        "charset_normalizer",
        "openpyxl",
        "python_calamine",
        "pyarrow.parquet",
        "scipy",
        "folium",
    }
