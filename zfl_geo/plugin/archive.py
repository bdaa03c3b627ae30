"""The plugin as a ZIP, for QGIS's "Install from ZIP"."""

import io
import zipfile
from pathlib import Path

from zfl_geo.errors import InputError
from zfl_geo.files import atomic
from zfl_geo.plugin.contact import Contact
from zfl_geo.plugin.contents import FOLDER, plugin_files
from zfl_geo.plugin.review import as_reviewed

_PLAIN_FILE = 0o100644 << 16  # in the place where a ZIP keeps Unix permissions


def build_zip(out: Path, overwrite: bool = False, contact: Contact | None = None) -> Path:
    """Writes the ZIP and returns its path. The same environment gives the same bytes."""
    if out.suffix.lower() != ".zip":
        raise InputError(f"The plugin's file must end in .zip, unlike {out}.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Replace it with --overwrite, or choose another name.")

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in plugin_files(contact).items():
            entry = zipfile.ZipInfo(f"{FOLDER}/{path}")
            entry.external_attr = _PLAIN_FILE
            archive.writestr(entry, as_reviewed(path, content), zipfile.ZIP_DEFLATED)
    try:
        atomic.write_bytes(out, buffer.getvalue())
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}.") from None
    return out
