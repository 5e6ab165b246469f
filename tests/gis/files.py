"""Small files for the tests. Places are metres east and north of Bern's old observatory, where EPSG:2056 is true."""

import json

import geopandas as gpd
import pandas as pd
import shapely
from shapely import affinity

from gisdistrict.gis import Inputs, read_district

EAST, NORTH = 2_600_000, 1_200_000


def placed(shape):
    return None if shape is None else affinity.translate(shape, EAST, NORTH)


def box(x, y=0, width=10, depth=12):
    return shapely.box(x, y, x + width, y + depth)


def row(count):
    """Detached houses of 120 m², 30 m apart."""
    return [box(30 * number) for number in range(count)]


def frame(shapes=None, crs=2056, **columns):
    shapes = row(len(next(iter(columns.values())))) if shapes is None else shapes
    return gpd.GeoDataFrame(pd.DataFrame(columns), geometry=list(map(placed, shapes)), crs=2056).to_crs(crs)


def write(path, shapes=None, crs=2056, **columns):
    frame(shapes, crs, **columns).to_file(path)
    return path


def geojson(path, shapes, properties):
    """Written without GDAL, so that a column can mix types and a shape can be faulty."""
    features = [
        {"type": "Feature", "properties": cells, "geometry": shape and shapely.geometry.mapping(placed(shape))}
        for shape, cells in zip(shapes, properties, strict=True)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}
    text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}, ensure_ascii=False)
    path.write_text(text, encoding="utf-8")
    return path


def read(path, **options):
    return read_district(Inputs(buildings=path, **options))


def tabled(folder, shapes=None, options=None, **columns):
    """The district of these columns, whose ids are a, b, c... unless a column gives them."""
    count = len(shapes if shapes is not None else next(iter(columns.values())))
    columns = {"id": list("abcdefghijklmnopqrstuvwxyz"[:count])} | columns
    cells = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    return read(geojson(folder / "buildings.geojson", shapes or row(count), cells), **(options or {}))


def column(district, name):
    return district.buildings[name].tolist()


def notes(district):
    return "\n".join(note.message for note in district.notes)


def reasons(district):
    return {feature.id: feature.reason for feature in district.skipped}
