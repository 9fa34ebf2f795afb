"""Every usual form of OpenStreetMap gives the city of the plain file."""

import gzip
import json
import random
import re

import numpy as np
import osmium
import pytest

from geotrans.errors import InputError
from geotrans.loaders.city.source import read_basemap
from geotrans.loaders.osm import elements
from geotrans.loaders.osm.file import read_osm_file
from geotrans.model.inputs import Inputs
from tests.city.maps import grid, lonlat
from tests.loaders.samples import save_one
from tests.loaders.test_mutations import mutate


def town():
    sketch = grid(4, tags=lambda start, end: {"name": "Rue d'Été, 100% = @"} if start[0] == 125 else {})
    sketch.stop((60, 5), "São João")
    sketch.restrict("no_straight_on", 1, (125, 0), 3)
    return sketch


def as_json(sketch, inline=False):
    points = [{"lon": round(x, 7), "lat": round(y, 7)} for x, y in lonlat(*sketch.nodes).tolist()]
    nodes = [{"type": "node", "id": k, **points[k - 1], "tags": tags} for k, tags in sketch.node_tags.items()]
    ways = [
        {"type": "way", "id": k, "nodes": refs, "tags": tags}
        | ({"geometry": [points[ref - 1] for ref in refs]} if inline else {})
        for k, (refs, tags) in enumerate(sketch.ways, 1)
    ]
    relations = [
        {"type": "relation", "id": 1, "tags": tags}
        | {"members": [{"type": kind, "ref": ref, "role": role} for kind, ref, role in members]}
        for members, tags in sketch.relations
    ]
    tagged, skeleton = [node for node in nodes if node["tags"]], [node | {"tags": {}} for node in nodes]
    return json.dumps({"version": 0.6, "elements": tagged + ways + relations + ([] if inline else skeleton)})


def out_geom(sketch):
    text = sketch.xml()
    places = dict(re.findall(r'<node id="(\d+)" (lon="[^"]*" lat="[^"]*")', text))
    text = re.sub(r'<nd ref="(\d+)"', lambda found: f"{found[0]} {places[found[1]]}", text)
    return re.sub(r"<node [^>]*></node>", "", text)


def edited(sketch):
    """With new objects, and a street and a stop that were deleted."""
    stop, way = sketch.stop((200, 5), "Gone"), sketch.road((0, 0), (125, 125))
    text = sketch.xml(sign=-1).replace(f'<way id="-{way}"', f"<way action='delete' id=\"-{way}\"")
    return text.replace(f'<node id="-{stop}"', f'<node id="-{stop}" action="delete"')


FORMS = {
    "json": as_json,
    "json with geometry": lambda sketch: as_json(sketch, inline=True),
    "json from Windows": lambda sketch: as_json(sketch).encode("utf-16"),
    "out geom": out_geom,
    "out geom, gzipped": lambda sketch: gzip.compress(out_geom(sketch).encode()),
    "out center": lambda sketch: sketch.xml().replace("</way>", '<center lat="45" lon="3"/></way>'),
    "ways twice": lambda sketch: re.sub("<way .*</way>", r"\g<0>\g<0>", sketch.xml()),
    "edited": edited,
}


def reading(path, **options):
    found = read_basemap(path, Inputs(**options), [])
    streets = found.streets
    segments = zip(streets.names, streets.metres.round(1), *streets.bus_minutes.round(3).T, strict=True)
    return sorted(segments), len(streets.banned_turns), [draft.name for draft in found.drafts]


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_plain_file(tmp_path, form):
    assert reading(save_one(tmp_path, "export", FORMS[form](town()))) == reading(town().write(tmp_path))


def test_geometry_without_node_ids_meets_where_it_touches(tmp_path):
    bare = re.sub(r'<nd ref="\d+"', "<nd", out_geom(town()))
    assert reading(save_one(tmp_path, "export", bare))[0] == reading(town().write(tmp_path))[0]


def test_osmium_is_never_given_a_path_with_accents(tmp_path, monkeypatch):
    expected = reading(town().write(tmp_path))
    monkeypatch.delattr(osmium.io, "File")
    assert (
        reading(save_one(tmp_path / "Łódź", "São.osm.gz", gzip.compress(town().xml().encode()))) == expected
    )


@pytest.mark.parametrize("form", ["json with geometry", "out geom", "edited"])
def test_a_damaged_file_is_read_or_refused(tmp_path, form):
    text, rng, refused = FORMS[form](town()), random.Random(form), 0
    for _ in range(40):
        try:
            read_osm_file(save_one(tmp_path, "export.osm", mutate(text, rng)))
        except InputError:
            refused += 1
    assert 0 < refused < 40


def test_a_partial_or_huge_reply_is_refused(tmp_path, monkeypatch):
    partial = save_one(tmp_path, "export.json", '{"elements": [], "remark": "runtime error: timed out"}')
    with pytest.raises(InputError, match="incomplete"):
        read_osm_file(partial)
    monkeypatch.setattr(elements, "MOST_BYTES", 10)
    with pytest.raises(InputError, match=r"past the limit.*PBF"):
        read_osm_file(partial)


def test_limits_by_direction_and_a_closure_in_the_period(tmp_path):
    sketch = grid(4)
    sketch.ways[0][1].update(maxspeed__forward="70", maxspeed__backward="30")
    sketch.ways[2][1].update(motor_vehicle__conditional="no @ (Mo-Fr 08:00-08:30)")
    peak, noon = (
        read_basemap(sketch.write(tmp_path), Inputs(period=period), []).streets
        for period in ("07:00-09:00", "11:00-13:00")
    )
    assert peak.metres[0] * 0.06 / peak.bus_minutes[0] == pytest.approx([42, 18])
    assert (np.isinf(peak.bus_minutes).sum(), np.isinf(noon.bus_minutes).sum()) == (2, 0)
