"""KML, read whole. GDAL would split it by folder, respell the fields' names and cut 1,200 to 1."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.readers.kml_placemarks import Placemark, read_placemark
from zfl_geo.files.readers.markup import markup_to_utf8, parse_xml
from zfl_geo.files.stored import Entry, Kind, Stored
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.wording import counted, listed, named

_KINDS: tuple[Kind, ...] = ("points", "lines", "polygons")
_WHOLE_TYPES = ("int", "uint", "short", "ushort")
_THOUSANDS = re.compile(r"\s*-?\d{1,3}(,\d{3})+\s*")


class _Document:
    def __init__(self, path: Path, request: Request) -> None:
        self._name = path.name
        self._found: dict[Element, Placemark] = {}
        data, self.warnings = markup_to_utf8(path.read_bytes(), path.name, request)
        if not re.search(rb"<(\w+:)?(kml|Document|Folder|Placemark)\b", data[:65536]):
            raise InputError(f"{path.name} is not a KML file, or it is damaged. Export it again.")
        if (count := data.count(b"</Placemark>")) > limits.MAX_CUSTOMERS:
            limits.check_rows(count, name=path.name, role=request.role)
        root = parse_xml(data, path.name, self._take)
        self._place(root, ())
        self.placemarks = list(self._found.values())
        self.links = [link.findtext(".//href", "").strip() for link in root.iter("NetworkLink")]
        self.types = {field.get("name"): field.get("type") for field in root.iter("SimpleField")}

    def _take(self, element: Element) -> None:
        if element.tag == "Placemark":
            self._found[element] = read_placemark(element, len(self._found) + 1, self._name)
            element.clear()

    def _place(self, element: Element, folders: tuple[str, ...]) -> None:
        for child in element:
            if child in self._found:
                self._found[child].folders = folders
            elif child.tag in ("Folder", "Document"):
                self._place(child, (*folders, " ".join(child.findtext("name", "").split()) or child.tag))


def entries(path: Path, request: Request) -> list[Entry]:
    """The whole file, then each folder with its subfolders."""
    document = _Document(path, request)
    if not document.placemarks:
        if remote := [link for link in document.links if not (path.parent / link).is_file()]:
            raise InputError(
                f"{path.name} holds no places, only a link to {remote[0][:80]!r}, which is not followed. "
                "Export the map with its data, not as a network link."
            )
        return []
    folders: dict[tuple[str, ...], list[Placemark]] = {}
    for placemark in document.placemarks:
        for depth in range(len(placemark.folders) + 1):
            folders.setdefault(placemark.folders[:depth], []).append(placemark)
    names = _folder_names(list(folders), path.stem)
    return [
        Entry(
            names[folder],
            _kind(placemarks),
            partial(_load, document, placemarks, names, request),
            within=tuple(names[folder[:depth]] for depth in range(len(folder))),
        )
        for folder, placemarks in folders.items()
    ]


def _folder_names(folders: Sequence[tuple[str, ...]], stem: str) -> dict[tuple[str, ...], str]:
    """A folder's own name, or its path where another branch has that name too."""
    # Exporters give the file, its document and the one folder inside the same name.
    uses = Counter(folder[-1] for folder in folders if folder and folder[-1] not in folder[:-1])
    return {
        folder: stem
        if not folder
        else folder[-1]
        if uses[folder[-1]] == 1
        else "/".join(folder[1:] or folder)
        for folder in folders
    }


def _kind(placemarks: Sequence[Placemark]) -> Kind:
    dimensions = {dimension for placemark in placemarks for dimension in placemark.shapes}
    return _KINDS[dimensions.pop()] if len(dimensions) == 1 else "mixed" if dimensions else "bare table"


def _load(
    document: _Document,
    placemarks: Sequence[Placemark],
    names: dict[tuple[str, ...], str],
    request: Request,
    name: str,
) -> Stored:
    present = {dimension for placemark in placemarks for dimension in placemark.shapes}
    dimension = next((each for each in request.dimensions if each in present), None)
    taken = [each for each in placemarks if dimension in each.shapes or not each.shapes]
    warnings = list(document.warnings)
    if left := [each for each in placemarks if each.shapes and dimension not in each.shapes]:
        warnings.append(
            f"{name}: took the {_KINDS[dimension or 0]}, and left out {counted(len(left), 'other shape')}: "
            f"{named('row', [each.row for each in left])}."
        )
    folders = [names[each.folders] for each in taken]
    if len(sizes := Counter(folders)) > 1:
        each_size = listed([f"{folder!r} ({size:,})" for folder, size in sizes.items()])
        warnings.append(
            f"{name}: took the folders {each_size} together. For only some, use {request.flag('layer')}."
        )
    if document.links:
        warnings.append(f"{name}: did not follow {counted(len(document.links), 'link')} to other files.")

    fields = list(dict.fromkeys(field for each in taken for field in each.fields))
    limits.check_columns(len(fields), name=name)
    columns = [
        _column([each.fields.get(field, "") for each in taken], document.types.get(field)) for field in fields
    ]
    table = pa.table(
        [*columns, pa.array(folders)], names=distinct_names([*fields, "folder"], ignore_case=False)
    )
    geometry = np.fromiter((each.shapes.get(dimension or 0) for each in taken), object, len(taken))
    return Stored(table, geometry, WGS84, np.array([each.row for each in taken]), "", warnings)


def _column(cells: list[str], declared: str | None) -> pa.Array:
    if declared in _WHOLE_TYPES:  # in which a comma cannot mark decimals
        cells = [cell.replace(",", "") if _THOUSANDS.fullmatch(cell) else cell for cell in cells]
    text = pa.array([cell.strip() or None for cell in cells], pa.string())
    if declared in ("float", "double"):
        with suppress(pa.ArrowInvalid):
            return text.cast(pa.float64())
    return text
