"""The buildings that a planner's rule speaks of."""

from collections.abc import Iterable

import geopandas as gpd
import shapely

from .district import District


def select(
    district: District,
    *,
    ids: Iterable[str] | None = None,
    column: str | None = None,
    values: Iterable[str] | None = None,
    zone: str | None = None,
) -> set[str]:
    b = district.buildings
    keep = b["id"].isin(list(ids)) if ids is not None else b["id"].notna()
    if column:
        text = (
            (district.attributes[column] if column in district.attributes else b[column])
            .fillna("")
            .astype(str)
            .str.lower()
        )
        keep &= text.isin([v.lower() for v in values]) if values is not None else ~text.isin(["", "no", "0", "false"])
    if zone:
        area = gpd.GeoSeries([shapely.from_wkt(zone)], crs=4326) if "((" in zone else gpd.read_file(zone).geometry
        keep &= b.representative_point().within(area.to_crs(b.crs).union_all())
    return set(b["id"][keep])
