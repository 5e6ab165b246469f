"""From the planner's files to a District."""

from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from ..errors import InputError
from ..tables import check_file, read_table
from .district import District, Inputs
from .routes import shape_factor
from .topology import build_topology, straight_pieces

FIELDS = ("id", "use", "year", "floors", "height", "floor_area", "space_heat", "heating")


def list_layers(path: str | Path) -> list[str]:
    return [name for name, _ in pyogrio.list_layers(check_file(path))]


def read_district(inputs: Inputs) -> District:
    path = check_file(inputs.buildings)
    if path.suffix == ".csv":
        table = read_table(path)
        if not inputs.crs:
            raise InputError("Give --crs.")
        g = gpd.GeoDataFrame(
            table.drop(columns="geometry"), geometry=gpd.GeoSeries.from_wkt(table["geometry"]), crs=inputs.crs
        )
    else:
        g = gpd.read_file(path, layer=inputs.layer)
    input_crs = g.crs
    x0, y0, x1, y1 = g.to_crs(4326).total_bounds
    lon, lat = (x0 + x1) / 2, (y0 + y1) / 2
    crs = CRS(f"+proj=tmerc +lat_0={lat:.2f} +lon_0={lon:.2f} +datum=WGS84 +units=m")
    g = g.to_crs(crs)

    def col(names, default):
        for n in names:
            if n in g:
                return pd.to_numeric(g[n].astype(str).str.extract(r"(\d+\.?\d*)")[0]).fillna(default)
        return pd.Series(default, g.index, dtype=float)

    key = next((c for c in ("id", "full_id", "egid") if c in g and g[c].notna().all()), None)
    g["id"] = g[key].astype(str) if key else [f"b{i}" for i in range(len(g))]
    g = g.sort_values("id").reset_index(drop=True)
    if inputs.ids:
        g = g[g["id"].isin(inputs.ids)].reset_index(drop=True)
    b = gpd.GeoDataFrame({"id": g["id"]}, geometry=g.geometry.force_2d().make_valid())
    b["heated"] = b.area > 30
    b["use"] = np.where(b.heated, np.where(b.area > 160, "multi_family", "single_family"), "unheated")
    b["use_shares"] = [{u: 1.0} for u in b.use]
    b["year"] = col(["year", "period"], 1965).astype(int)
    b["floors"] = col(["floors", "count_floor"], 2.0)
    b["height_m"] = 3 * b.floors
    b["footprint_m2"] = b.area
    b["floor_area_m2"] = col(["area_era_m2"], np.nan).fillna(b.area * b.floors) * b.heated
    b["roof_m2"] = b["ground_m2"] = b.floor_area_m2 / b.floors
    b["facade_m2"] = b.length * b.height_m
    b["shared_wall_m2"] = 0.0
    b["given_space_heat_kwh"] = col(["energy_heating_signature_kWh_y"], np.nan)
    b["given_hot_water_kwh"] = b["given_electricity_kwh"] = b["given_solar_roof_m2"] = np.nan
    b["heating"] = ""
    for f in ("use", "year", "floors", "height", "floor_area"):
        b[f + "_source"] = "assumed"
    streets = gpd.read_file(inputs.streets).to_crs(crs).geometry if inputs.streets else gpd.GeoSeries([], crs=crs)
    pieces = (
        straight_pieces(np.array([shapely.union_all(streets.values, grid_size=0.01)]))
        if len(streets)
        else np.zeros((0, 2, 2))
    )
    h = b[b.heated]
    top = build_topology(list(h["id"]), h.geometry.to_numpy(), pieces)
    if not nx.is_connected(top.graph):
        top = build_topology(list(h["id"]), h.geometry.to_numpy(), np.zeros((0, 2, 2)))
    b["line_length_m"] = pd.Series(top.line_length_m, h.index).reindex(b.index).fillna(0.0)
    outline = b.union_all().convex_hull
    return District(
        name=path.stem,
        buildings=b,
        attributes=pd.DataFrame(g.drop(columns="geometry")),
        input_crs=input_crs,
        streets=streets,
        outline=outline,
        area_m2=outline.area,
        shape_factor=shape_factor(top.graph, outline.area),
        longitude=lon,
        latitude=lat,
        graph=top.graph,
        features=len(g),
        layer=path.stem,
        columns={},
        skipped=(),
        notes=(),
    )
