import math

import networkx as nx
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point

from gisdistrict.errors import InputError
from gisdistrict.gis import route_tree, site
from tests.gis.files import box, column, frame, notes, row, tabled, write


def line(*points):
    return LineString(points)


def town(folder, buildings, streets, highway=None, **options):
    path = write(folder / "streets.geojson", streets, highway=highway or ["residential"] * len(streets))
    return tabled(folder, buildings, {"streets": path, **options})


def at(district, x, y):
    return frame([Point(x, y)], district.buildings.crs, n=[1]).geometry[0]


def tree_m(district):
    count = district.buildings["heated"].sum()
    return district.shape_factor * max(count - 1, 1) * math.sqrt(district.area_m2 / count)


def assert_sound(district, tree):
    heated = district.buildings[district.buildings["heated"]].set_index("id")
    assert nx.is_connected(district.graph)
    assert set(tree.service) == set(heated.index)
    parents = {segment.parent for segment in tree.segments}
    assert set(range(len(tree.segments))) - parents == set(tree.service.values())
    assert len(tree.segments) <= 3 * len(heated)
    for number, segment in enumerate(tree.segments):
        start = tree.plant if segment.parent < 0 else Point(tree.segments[segment.parent].geometry.coords[-1])
        assert segment.parent < number
        assert start.distance(Point(segment.geometry.coords[0])) < 0.06
        assert segment.length_m == segment.geometry.length > 0
    doors = [Point(tree.segments[tree.service[name]].geometry.coords[-1]) for name in heated.index]
    assert shapely.distance(heated.geometry.to_numpy(), doors).max() < 1.01


def diamond(x, y):
    """A house whose nearest point to a level street is one corner, 10 m below its middle."""
    return shapely.Polygon([(x, y - 10), (x + 10, y), (x, y + 10), (x - 10, y)])


def test_the_shape_factor_matches_a_hand_calculation(tmp_path):
    district = town(tmp_path, [diamond(x, 18) for x in (0, 40, 80)], [line((-900, 0), (900, 0))])
    area_m2 = 200 + 80 * 20
    assert district.area_m2 == pytest.approx(area_m2, rel=1e-4)
    assert district.shape_factor == pytest.approx((80 + 3 * 8) / (2 * math.sqrt(area_m2 / 3)), rel=1e-3)
    assert column(district, "line_length_m") == pytest.approx([8] * 3, abs=0.02)
    assert district.streets.length.sum() < 610


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("streets", [None, [line((-5, 0), (150, 0))], [line((5, -20), (5, 30), (150, 30))]])
def test_few_buildings_and_streets_that_touch_them(tmp_path, count, streets):
    district = town(tmp_path, row(count), streets) if streets else tabled(tmp_path, row(count))
    assert 0 < district.shape_factor < 5
    assert min(column(district, "line_length_m")) >= 5
    for plant in (site(district, None, {}), at(district, -40, -40)):
        assert_sound(district, route_tree(district, plant))


def test_crossings_are_noded_and_duplicates_count_once(tmp_path):
    across, up = line((-50, 0), (150, 0)), line((100, -20), (100, 60), (0, 60))
    district = town(tmp_path, [diamond(0, 15), diamond(0, 75)], [across, across.reverse(), up, across, None])
    assert district.streets.length.sum() == pytest.approx(200 + 180, abs=0.1)
    assert tree_m(district) == pytest.approx(100 + 60 + 100 + 2 * 5, abs=0.1)
    assert "cut off" not in notes(district)
    assert "1 of 5 features have no line" in notes(district)


@pytest.mark.parametrize(("snap_m", "length_m"), [(2.0, 60), (0.5, 260)])
def test_a_gap_within_the_tolerance_is_closed(tmp_path, snap_m, length_m):
    streets = [line((-50, 0), (100, 0), (100, 60), (-50, 60)), line((0, 1.5), (0, 60))]
    district = town(tmp_path, [diamond(0, -15), diamond(0, 75)], streets, snap_m=snap_m)
    assert tree_m(district) == pytest.approx(length_m + 10, abs=0.1)


def test_motorways_carry_no_pipe(tmp_path):
    streets = [line((-50, 0), (50, 0)), line((-50, 45), (50, 45))]
    district = town(tmp_path, [diamond(0, 15)], streets, ["motorway", "residential"])
    assert column(district, "line_length_m") == pytest.approx([20], abs=0.02)
    assert "motorways" in notes(district)


def test_a_cut_off_street_is_linked_and_located(tmp_path):
    streets = [line((-50, 0), (20, 0)), line((60, 0), (130, 0)), line((0, 150), (50, 150))]
    district = town(tmp_path, [diamond(0, 15), diamond(100, 15)], streets)
    assert tree_m(district) == pytest.approx(110, abs=0.1)
    note = next(note for note in district.notes if "link of 40 m" in note.message)
    assert note.location == pytest.approx(frame([Point(40, 0)], 4326, n=[1]).geometry[0].coords[0], abs=1e-5)
    assert "serve no building" in notes(district)


def test_a_long_way_round_is_pointed_out(tmp_path):
    district = town(tmp_path, [diamond(-15, 0), diamond(55, 0)], [line((0, 0), (0, 200), (40, 200), (40, 0))])
    assert "well outside the district" in notes(district)


def test_buildings_far_from_streets_are_linked_through_each_other(tmp_path):
    district = town(tmp_path, [diamond(0, 15), *(diamond(x, 300) for x in (0, 30, 60))], [line((-90, 0), (90, 0))])
    assert 300 < tree_m(district) < 400
    assert next(note.ids for note in district.notes if "from a street" in note.message) == ("b", "c", "d")
    assert_sound(district, route_tree(district, site(district, None, {})))


def test_a_ring_is_fed_from_both_sides(tmp_path):
    """The widest gap lies beside the plant. The shortest tree would leave it out and go 1 km round."""
    ring = Point(0, 0).buffer(170).exterior
    houses = [Point(185 * math.cos(step / 4), 185 * math.sin(step / 4)).buffer(6) for step in range(24)]
    district = town(tmp_path, houses, [LineString(ring)])
    tree = route_tree(district, at(district, 170, 0))
    depth = []
    for segment in tree.segments:
        depth.append(segment.length_m + (depth[segment.parent] if segment.parent >= 0 else 0))
    assert max(depth) < 0.8 * ring.length
    assert sum(segment.length_m for segment in tree.segments) < 1.05 * tree_m(district)


def test_site(tmp_path):
    district = town(tmp_path, [diamond(0, 15), diamond(100, 15)], [line((-50, 0), (150, 0))])
    assert site(district, None, {"a": 3, "b": 1}).distance(at(district, 25, 0)) < 0.05
    lon, lat = frame([Point(7, 9)], 4326, n=[1]).geometry[0].coords[0]
    assert site(district, (lon, lat), {}).distance(at(district, 7, 9)) < 0.01
    with pytest.raises(InputError, match="longitude first"):
        site(district, (lat, lon), {})


cells = st.tuples(st.integers(0, 12), st.integers(0, 12))


@given(
    st.sets(cells, min_size=1, max_size=20),
    st.lists(st.tuples(cells, cells).filter(lambda e: e[0] != e[1]), max_size=6),
    cells,
)
def test_any_town_gets_a_sound_tree(tmp_path_factory, places, streets, plant):
    folder, houses = tmp_path_factory.mktemp("town"), [box(10 * x, 12 * y) for x, y in sorted(places)]
    lines = [line(*((15 * x, 15 * y) for x, y in ends)) for ends in streets]
    district = town(folder, houses, lines) if lines else tabled(folder, houses)
    assert_sound(district, route_tree(district, at(district, 10 * plant[0], 12 * plant[1])))
