"""The classes of road in published layers: the codes of national data sets, and plain words."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import RoadClass

UNKNOWN, NO_STREET = -1, -2
MEANINGS = {kind.name.lower(): int(kind) for kind in RoadClass} | {"none": NO_STREET}
KIND_COLUMNS = (
    "highway", "fclass", "facility_type", "road_class", "functional_class", "func_class", "road_function",
    "link_type_name", "link_type", "road_type", "factype", "ftype", "function", "class", "type", "kind",
    "route_hierarchy", "hierarchy", "nature", "objektart", "clase", "tipo",
)  # fmt: skip
_CLASS_LIKE = re.compile(r"class|clas$|categor|hierarch|^fcc?$|^frc$|^typeno$")
_MOST_KINDS = 60  # a column with more values holds names


class Scheme(NamedTuple):
    """A data set's codes. A path is whatever a bus may not use and a rider may walk."""

    name: str
    columns: tuple[str, ...]
    patterns: Mapping[str, str]  # for each of MEANINGS; the first that matches decides
    beside: tuple[str, ...] = ()  # one of these columns must be there too, where the name alone is common

    def class_of(self, text: str) -> int:
        code = _words(cells.loose_id(text))
        return next(
            (MEANINGS[kind] for kind, codes in self.patterns.items() if re.fullmatch(codes, code)), UNKNOWN
        )


_SCHEMES = (
    Scheme(
        "the US Census Bureau",
        ("mtfcc", "mtfcc_code", *KIND_COLUMNS),
        {"motorway": "s1100|s1630", "arterial": "s1200", "local": "s1400|s1640",
         "path": "s1500|s17[1-48]0|s18[1-3]0", "none": r"s1750|[chklpr]\d{4}"},
    ),
    Scheme(
        "the US Census Bureau before 2007",
        ("cfcc", "fcc"),
        {"motorway": r"a1\d|a63", "arterial": r"a[23]\d", "local": r"a4\d|a6[0-24]|a70|a0\d",
         "path": r"a5\d|a7[1-5]", "none": r"a6[5-9]|[b-hx]\d\d"},
    ),
    Scheme(
        "the US National Map",
        ("tnmfrc",),
        {"motorway": "1|5", "arterial": "2", "collector": "3|8", "local": "4", "path": "6", "none": "7"},
    ),
    Scheme(
        "the US Federal Highway Administration",
        ("f_system",),
        {"motorway": "1|2", "arterial": "3|4", "collector": "5|6", "local": "7"},
    ),
    Scheme(
        "Statistics Canada",
        ("class",),
        {"motorway": "11|25", "arterial": "10|12|13|21|27", "collector": "22",
         "local": "20|23|28|29|80|90|95", "service": "24", "path": "26|87"},
        beside=("ngd_uid", "rb_uid"),
    ),
    Scheme(
        "Canada's National Road Network",
        ("roadclass",),
        {"motorway": "freeway|ramp", "arterial": "expressway highway|arterial|rapid transit",
         "collector": "collector", "local": "local .*", "service": "alleyway lane|service lane",
         "path": "resource recreation|winter"},
        beside=("nid", "roadsegid"),
    ),
    Scheme(
        "Germany's ATKIS",
        ("wdm", "widmung"),
        {"motorway": "1301", "arterial": "1303|1305", "collector": "1306", "local": "1307|9997|9999"},
    ),
    Scheme(
        "HERE",
        ("func_class",),
        {"arterial": "1|2|3", "collector": "4", "local": "5"},
        beside=("ar_bus", "dir_travel"),
    ),
)  # fmt: skip
_WORDS = (  # the first that matches decides
    (NO_STREET, r"centroid|(?<!\w )connector|(zone|station) connector|dummy|\brail(way|road)?\b"
     r"|\btram(way)?\b|subway|\bmetro\b|ferry|proposed|planned|construction|abandoned|\bbac\b|\bfae?hre\b|autozug"),
    (RoadClass.PATH, r"cycl|bike|foot|\bpath|pedestrian|walk|steps|stair|\btrail|track|bridle|shared use"
     r"|greenway|sentier|escalier|^chemin$|empierree|pieton|(fuss|geh|rad|feld|wander|\dm )weg|\dm spur"
     r"|treppe|fietspad|voetpad|senda|peaton|ciclo|carril bici|pedonal"),
    (RoadClass.MOTORWAY, r"motorway|freeway|interstate|expressway|autobahn|\bramp|autorout|bretelle"
     r"|autopista|autovia|autostra|(ein|aus)fahrt|snelweg"),
    (RoadClass.SERVICE, r"secondary access|restricted"),
    (RoadClass.COLLECTOR, r"collector|tertiary|distributor|\bb road|sub arterial|kreisstrasse|co?lectora"
     r"|coletora|\b6m strasse"),
    (RoadClass.ARTERIAL, r"arterial|trunk|primary|secondary|principal|major|\bmain|highway|\ba road|busway"
     r"|2 chaussees|(bundes|landes|haupt)strasse|\b(8|10)m strasse"),
    (RoadClass.SERVICE, r"service|alley|driveway|parking|private|living"),
    (RoadClass.LOCAL, r"local|residential|minor|unclassified|1 chaussee|rond point|gemeindestrasse"
     r"|\b[34]m strasse"),
)  # fmt: skip


def class_of_words(text: str) -> int:
    words = _words(text)
    return next((int(kind) for kind, pattern in _WORDS if re.search(pattern, words)), UNKNOWN)


def find_scheme(table: Table, given: Column | None) -> tuple[Scheme, Column] | None:
    """The data set whose codes fill most of the given column, or of the one in which it keeps them."""
    for scheme in _SCHEMES:
        if scheme.beside and not table.find(*scheme.beside):
            continue
        keys = set(map(cells.fold, scheme.columns))
        for column in [given] if given else table.columns:
            if column.key in keys and _share_known(column, scheme) > 0.5:
                return scheme, column
    return None


def find_kind_column(table: Table) -> Column | None:
    """The first usual column that is understood; else any that is; else the likeliest, to be reported."""
    usual = [column for name in KIND_COLUMNS if (column := table.find(name))]
    others = [
        column
        for column in table.columns
        if column.values.dtype.kind == "O"
        and "name" not in column.key
        and len(column.distinct[1]) <= _MOST_KINDS
    ]
    understood = (
        *(column for column in usual if _share_known(column) > 0.5),
        *(column for column in others if _share_known(column) > 0.5 and _has_a_street(column)),
    )
    return next(iter((*understood, *usual, *(c for c in table.columns if _CLASS_LIKE.search(c.key)))), None)


def _share_known(column: Column, scheme: Scheme | None = None) -> float:
    meaning = scheme.class_of if scheme else class_of_words
    return float(column.map(lambda text: meaning(text) != UNKNOWN, bool).mean())


def _has_a_street(column: Column) -> bool:
    """Whether it tells streets from something else. An owner called Highways or Private does not."""
    found = set(map(class_of_words, column.distinct[1])) - {UNKNOWN}
    return len(found) > 1 and not found.isdisjoint({RoadClass.COLLECTOR, RoadClass.LOCAL, RoadClass.PATH})


def _words(text: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", plain).strip()
