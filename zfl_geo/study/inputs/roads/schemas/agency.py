"""Fields that say class, bridge, tunnel or a speed's unit under a publisher's own names and words."""

import re
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.study.inputs.attributes.fields import match_field, words_of
from zfl_geo.study.inputs.roads.modes import CLASSES
from zfl_geo.study.inputs.roads.schemas.nested import spread
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import NO, YES, Words
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn

CLASS_WORDS = {
    *("class", "classification", "clazz", "cls", "type", "typ", "kind", "category", "subtype", "hierarchy"),
    *("function", "highway", "nature", "klasse", "classe", "clase", "tipo", "categorie", "kategorie"),
    *(
        "fclass",
        "funcclass",
        "roadclass",
        "rdclass",
        "roadtype",
        "rdtype",
        "frc",
        "fow",
        "fcc",
        "cfcc",
        "mtfcc",
    ),
}
# Any publisher might say "primary" or "residential". A layer with one of these has OpenStreetMap's classes.
TELLING_CLASSES = {"footway", "cycleway", "living_street", *(name for name in CLASSES if "_link" in name)}
STRUCTURES = {
    "bridge": {"bridge", "brdg", "viaduct", "overpass", "flyover", "brucke", "bruecke", "pont", "puente"}
    | {"ponte", "brug", "bro"},
    "tunnel": {"tunnel", "underpass", "tunel", "galleria"},
}
# Of fields whose values may be those words.
KIND_WORDS = {"structure", "struct", "structtype", "brunnel", "bauwerk", "ouvrage", "franchissement"}.union(
    CLASS_WORDS, *STRUCTURES.values()
)
FLAG_WORDS = {"is", "has", "flag", "flg", "yn", "ind"}


def translate_classes(roads: Translation) -> Translation | None:
    """None unless a field under another name holds OpenStreetMap's classes."""
    for name in class_fields(roads.layer):
        classes = Words.of(roads.layer.columns[name])
        if classes.among(TELLING_CLASSES).any() and 2 * classes.among(CLASSES).sum() > classes.filled.sum():
            return replace(roads, borrows_classes=True).with_fields({"highway": roads.layer.columns[name]})
    return None


def translate_units(roads: Translation) -> Translation:
    """No option says metres a second, so where a field's name does, that goes beside each speed."""
    for name, column in roads.layer.columns.items():
        if re.search(r"(speed|spd|velocity) (in )?(m s|ms|mps)$", " ".join(words_of(name))):
            speeds = Words.of(column)
            roads = roads.with_fields(
                {name: spread([f"{text} m/s" for text in speeds.distinct], speeds.codes)}
            )
    return roads


def class_fields(layer: Layer) -> list[str]:
    return [name for name in layer.columns if CLASS_WORDS & set(words_of(name))]


def translate_structures(roads: Translation, warn: Warn) -> Translation:
    """With fields named `bridge` and `tunnel`, where any field marks such lines."""
    layer = roads.layer
    for key, names in STRUCTURES.items():
        marks = []
        for field, column in layer.columns.items():
            words = set(words_of(field)) - FLAG_WORDS
            if field == match_field(layer, key) or (words and words <= names):
                marks.append(_flagged(layer, field, key, warn))
            elif words & KIND_WORDS and "name" not in words:
                marks.append(_naming(Words.of(column), names))
        if marks and (np.any(marks) or match_field(layer, key)):
            roads = roads.with_fields({key: np.any(marks, axis=0)})
    return roads


def _naming(values: Words, names: set[str]) -> Bools:
    return values.map(lambda text: bool(names & set(words_of(text))) and not set(NO) & set(words_of(text)))


def _flagged(layer: Layer, field: str, key: str, warn: Warn) -> Bools:
    """Most of a network is on the ground, so a word that most lines have means no, in whatever language."""
    values = Words.of(layer.columns[field])
    commonest = values.distinct[int(np.bincount(values.codes).argmax())]
    usual = values.among([commonest])
    if commonest in (*NO, *YES, *STRUCTURES[key]) or 2 * usual.sum() <= len(usual):
        return ~values.among(NO)
    warn(
        f"{layer.name}: took {commonest!r} in {field!r} for no {key}, as most lines have it. If that is "
        "wrong, write yes and no there."
    )
    return ~values.among([*NO, commonest])
