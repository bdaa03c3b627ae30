import errno
import zipfile

import pyogrio.raw
import pytest
from pyogrio.errors import FeatureError

from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer

ADVICE = "could not be read, because the temporary folder.* is full.*TMPDIR"


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.mark.parametrize(
    "error",
    [
        FeatureError("Cannot copy /vsimem/1/osm_temp.sqlite to /tmp/osm_tmp_7_1"),
        FeatureError("Failed inserting node 12: database or disk is full"),
        RuntimeError("Write failed: No space left on device"),
        OSError(errno.ENOSPC, "Auf dem Gerät ist kein Speicherplatz mehr verfügbar"),
    ],
)
def test_a_library_that_runs_out_of_disk_does_not_blame_the_file(shops, tmp_path, monkeypatch, error):
    shops.to_file(path := tmp_path / "shops.gpkg")
    monkeypatch.setattr(pyogrio.raw, "open_arrow", failing(error))
    with pytest.raises(InputError, match=f"shops.gpkg {ADVICE}"):
        read_layer(path, "customers")


def test_an_archive_with_no_room_to_be_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "shops.zip", "w") as archive:
        archive.writestr("shops.csv", "lon,lat\n2,48\n")
    monkeypatch.setattr(zipfile.ZipFile, "extractall", failing(OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(InputError, match=ADVICE):
        read_layer(path, "customers")


def test_the_users_own_words_are_no_sign_of_it(read_text):
    with pytest.raises(InputError, match="has no layer 'no space left'"):
        read_text("lon,lat\n2,48\n", layer="no space left")
