"""West and south, where a table says them apart from the number: in a column of letters, or in a heading."""

import re
from collections.abc import Sequence

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import name_rows, words_of
from zfl_geo.study.layer import Layer

_DIRECTIONS = (("east", "west"), ("north", "south"))
_NAMES_A_HEMISPHERE = re.compile(r"\b(e ?w|w ?e|n ?s|s ?n|hemi\w*|east west|north south|(lat|lon|lng)\w*)\b")
_LETTER_O = re.compile(r"(?:^O\s?\d[\d.,°º'′\"″ ]*$|\d[°º'′\"″]*\s?O(?:$|[,;)\s]+[-\d)]))")


def refuse_letter_o(layer: Layer, field: str) -> None:
    for position, cell in enumerate(layer.columns[field].tolist()):
        if isinstance(cell, str) and "O" in cell and _LETTER_O.search(cell):
            raise _o_error(layer, field, position)


def with_hemispheres(
    layer: Layer, fields: Sequence[str], degrees: Sequence[Floats]
) -> tuple[list[Floats], list[str]]:
    """The longitudes and latitudes with their signs, and warnings."""
    signed = []
    warnings: list[str] = []
    for field, values, directions in zip(fields, degrees, _DIRECTIONS, strict=True):
        negative, source = None, ""
        if not (values < 0).any():
            negative, source = _from_column(layer, field, directions, warnings) or _from_heading(
                field, directions
            )
        if negative is not None and negative.any():
            values = np.where(negative, -values, values)
            warnings.append(f"{layer.name}: took {field!r} to be {directions[1]} {source}.")
        signed.append(values)
    return signed, warnings


def _from_column(
    layer: Layer, field: str, directions: tuple[str, str], warnings: list[str]
) -> tuple[Bools, str] | None:
    """A column of regions may hold E and W too, so it must be named for the purpose, or next in line."""
    names = list(layer.columns)
    letters = {direction[0] for direction in directions} | ({"o"} if "east" in directions else set())
    for place, name in enumerate(names):
        cells = _cells_among(layer.columns[name], letters | set(directions))
        if cells is None:
            continue
        initials = cells.astype("U1")
        are_letters = bool((initials == cells).all())
        is_named = bool(_NAMES_A_HEMISPHERE.search(" ".join(words_of(name))))
        if is_named or (are_letters and abs(place - names.index(field)) == 1):
            if (initials == "o").any():
                raise _o_error(layer, name, int((initials == "o").argmax()))
            return initials == directions[1][0], f"where {name!r} says so"
        if are_letters and (initials == directions[1][0]).any():
            warnings.append(
                f"{layer.name}: did not take the letters in {name!r} for the hemisphere of {field!r}. "
                "If they are, rename that column 'hemisphere'."
            )
    return None


def _from_heading(field: str, directions: tuple[str, str]) -> tuple[Bools | None, str]:
    words = set(words_of(field))
    positive, negative = ({direction, direction[0]} & words for direction in directions)
    return (np.array(True), "throughout, as its heading says") if negative and not positive else (None, "")


def _cells_among(column: Column, allowed: set[str]) -> Column | None:
    """The cells in lower case, if some are filled and none holds anything else."""
    if column.dtype != object:
        return None
    cells = []
    for cell in column.tolist():
        cells.append("" if cell is None else str(cell).strip().lower())
        if cells[-1] and cells[-1] not in allowed:
            return None
    return np.array(cells) if any(cells) else None


def _o_error(layer: Layer, field: str, position: int) -> InputError:
    return InputError(
        f"{layer.name}: {field!r} has {str(layer.columns[field][position])!r} in "
        f"{name_rows(layer, np.array([position]))}. O is west in Spanish, French, Portuguese and Italian, "
        "but east in German and Dutch. Replace it with W or E."
    )
