"""A projection in which a district has its true shape and size, with north up."""

import geopandas as gpd
from pyproj import CRS, Transformer


def true_shape_crs(layer: gpd.GeoDataFrame | gpd.GeoSeries) -> CRS:
    """A transverse Mercator projection in metres, centred on the layer's first feature."""
    point = layer.geometry.iloc[0].centroid
    longitude, latitude = Transformer.from_crs(layer.crs, 4326, always_xy=True).transform(point.x, point.y)
    return CRS.from_dict({"proj": "tmerc", "lon_0": longitude, "lat_0": latitude, "datum": "WGS84", "units": "m"})
