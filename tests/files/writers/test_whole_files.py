import errno
from pathlib import Path

import pytest

from zfl_geo import InputError
from zfl_geo.files import atomic
from zfl_geo.plugin import archive


def test_a_full_disk_leaves_the_old_zip_whole(tmp_path, monkeypatch):
    out, write = tmp_path / "plugin.zip", Path.write_bytes
    out.write_bytes(b"old")

    def write_a_little(path, content):
        write(path, content[:5])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(archive, "plugin_files", lambda contact: {})
    monkeypatch.setattr(Path, "write_bytes", write_a_little)
    with pytest.raises(InputError, match="No space"):
        archive.build_zip(out, overwrite=True)
    assert list(tmp_path.iterdir()) == [out] and out.read_bytes() == b"old"


def test_bytes_replace_a_file_and_leave_nothing_beside_it(tmp_path):
    page = tmp_path / "report.html"
    for content in (b"old", b"new"):
        atomic.write_bytes(page, content)
        assert list(tmp_path.iterdir()) == [page] and page.read_bytes() == content
