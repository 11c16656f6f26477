"""Outlines and STL files as people have them give the clean file's body."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapes
from conftest import fields, icosa, run, written_case

CASE = """
local function side(to) return { from = -0.5, to = to, cells = floor(4 * (to + 0.5)) } end
local spatial, wall = %s, { type = "wall" }
return {
  velocity_set = spatial and "D3Q13" or "D2Q9",
  grid = { order = 3, x = side(2.5), y = side(1.5), z = spatial and side(1.5) or nil },
  fluid = { sound_speed = 10, kinematic_viscosity = 1 },
  scheme = { auto = false, streaming = "projection" },
  time = { cfl = 1, steps = 0 },
  boundaries = spatial and { z_min = wall, z_max = wall } or nil,
  bodies = { { name = "part", %s } },
}
"""

X = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
THICKNESS = 0.9 * (0.2969 * X**0.5 - 0.126 * X - 0.3516 * X**2 + 0.2843 * X**3 - 0.1036 * X**4)
UPPER, LOWER = (np.c_[X, 0.08 * X * (1 - X) + sign * THICKNESS].round(5) for sign in (1, -1))
SELIG = np.r_[UPPER[::-1], LOWER[1:]]
FLAP = 0.3 * SELIG + [1.05, -0.1]


def rows(points, form="{:.7f} {:.7f}"):
    return "".join(form.format(*point) + "\n" for point in points)


def area_of(points):
    x, y = points.T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def outline_case(text, keys=""):
    Path("a.dat").write_text(text)
    return written_case(CASE % ("false", f"outline = 'a.dat', {keys}"))


def measured(case):
    """The area or volume, and the bounding box."""
    line = re.search(r"(?:area|volume) .*", icosa("check", case))[0]
    return [float(number) for number in re.findall(r"-?\d[-+.\de]*", line)]


NUMBERED = np.c_[1 + np.arange(len(SELIG)), SELIG]
OUTLINES = {
    "domain line": "NACA 2418\n-2.0 3.0 -2.5 3.5\n" + rows(SELIG),
    "counts before Selig's order": "NACA 2418\n17. 17.\n\n" + rows(SELIG),
    "one count": "NACA 2418\n33\n" + rows(SELIG),
    "a count for each surface": "17\n" + rows(UPPER) + "17\n" + rows(LOWER),
    "remarks": "NACA 2418\n" + rows(SELIG) + "\n18% at 30%\n12 nov 2005\nhttps://example.org\n",
    "remarks beside points": rows(SELIG[:16]) + "0 0 nose\n" + rows(SELIG[17:], "{} {} # lower"),
    "mixed separators": rows(SELIG[:9], "{}\t{}") + rows(SELIG[9:20]) + rows(SELIG[20:], "{}, {}"),
    "x and y in the name": "Boxy glider\n" + rows(SELIG, "  {}\t  {}"),
    "both from the nose": rows(UPPER) + rows(LOWER),
    "both from the tail": "upper\n" + rows(UPPER[::-1]) + "\nlower\n" + rows(LOWER[::-1]),
    "one nose": rows(UPPER) + "\n" + rows(LOWER[1:]),
    "empty rows": "".join(rows(part) + "\n" for part in np.split(SELIG, [3, 10, 17, 30])),
    "side by side": "xu yu xl yl\n" + rows(np.c_[UPPER, LOWER], "{} {} {} {}"),
    "side by side, unnamed": rows(np.c_[UPPER, LOWER], "{} {} {} {}"),
    "stations": "x;y upper;y lower\n"
    + rows(np.c_[UPPER, LOWER[:, 1]], "{};{};{}").replace(".", ","),
    "row numbers": "No,x/c,y/c\n" + rows(NUMBERED, "{:.0f},{},{}"),
    "group, number and z": rows(NUMBERED, "1 {:.0f} {} {} 0"),
    "y before x": "y,x\n" + rows(SELIG, "{1},{0}"),
    "in the plane of x and z": rows(SELIG, "{} 0 {}"),
    "brackets": rows(SELIG, "({}, {})"),
}


@pytest.mark.parametrize("name", OUTLINES)
def test_an_outline_as_it_comes_gives_the_clean_body(name):
    expected = [area_of(SELIG), *SELIG.min(axis=0), *SELIG.max(axis=0)]
    assert measured(outline_case(OUTLINES[name])) == pytest.approx(expected, rel=5e-4)


def test_counts_are_told_from_points_in_per_cent():
    text = "NACA 2418\n17. 17.\n\n" + rows(100 * UPPER) + "\n" + rows(100 * LOWER)
    assert measured(outline_case(text, "scale = 0.01"))[0] == pytest.approx(
        area_of(SELIG), rel=5e-4
    )


@pytest.mark.parametrize("between", ["999.0 999.0\n", "\n", "flap\n", ""])
@pytest.mark.parametrize("step", [1, -1])
def test_several_elements_make_one_body(between, step):
    case = outline_case("two\n" + rows(SELIG) + between + rows(FLAP[::step]))
    assert measured(case)[0] == pytest.approx(1.09 * area_of(SELIG), rel=5e-4)


def test_polygons_may_be_apart_overlap_or_hold_a_hole():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    for other, area in [
        (square / 2 + [1.5, 0], 1.25),
        (square + [0.5, 0.25], 1.625),
        (square / 2 + 0.25, 0.75),
    ]:
        assert measured(outline_case(rows(square) + "\n" + rows(other)))[0] == pytest.approx(
            area, rel=2e-3
        )
    run("flow.lua", "out")
    flow = fields("out/fields_00000000.vtr")
    assert flow["solid"][np.hypot(flow["x"] - 0.5, flow["y"] - 0.5).argmin()] < 1e-9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "foil\n18. 17.\n\n" + rows(UPPER) + "\n" + rows(LOWER),
            "line 2 counts 18 and 17 points, but 34",
        ),
        (rows(SELIG[:9]) + "0.4\n" + rows(SELIG[10:]), "line 10 lacks x or y"),
        (rows(SELIG[:9]) + "0.4 O.1\n" + rows(SELIG[10:]), "line 10 lacks x or y"),
        (rows(np.r_[SELIG[:8], SELIG[24:7:-1], SELIG[25:]]), "crosses itself.*lines"),
        ("0 0\n1 1\n2 2\n", "no area"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_broken_outline_is_refused_by_line_and_cause(text, cause):
    assert re.search(cause, icosa("check", outline_case(text), status=2))


def block(low, high, other_diagonals=False):
    """Wound outwards, with the faces in the order x, y, z and lower, upper."""
    triangles = []
    for a in range(3):
        for side in range(2):
            corners = np.roll([[side, 0, 0], [side, 1, 0], [side, 1, 1], [side, 0, 1]], a, axis=1)
            quad = np.roll(np.where(corners, high, low), other_diagonals, axis=0)[:: 2 * side - 1]
            triangles += [quad[[0, 1, 2]], quad[[0, 2, 3]]]
    return np.array(triangles, float)


def stl_case(triangles, keys="", form=shapes.binary_stl):
    content = form(triangles)
    Path("a.stl").write_bytes(content if isinstance(content, bytes) else content.encode())
    return written_case(CASE % ("true", f"stl = 'a.stl', {keys}"))


def solid_of(case):
    run(case, "out", "--overwrite")
    return fields("out/fields_00000000.vtr")["solid"]


def inverted(triangles):
    return triangles[:, ::-1]


LEFT, RIGHT = block([0, 0, -0.5], [1, 1, 1]), block([1, 0, -0.5], [2, 1, 1])
WHOLE = block([0, 0, -0.5], [2, 1, 1])
LONG = block([0.6, 0, -0.5], [2, 1, 1])
WITHOUT_FLOOR = [0, 1, 2, 3, 4, 5, 6, 7, 10, 11]
SOLIDS = {
    "shared face": np.r_[LEFT, RIGHT],
    "shared face, wound both ways": np.r_[LEFT, inverted(RIGHT)],
    "shared face, shuffled": np.random.default_rng(0).permutation(np.r_[LEFT, RIGHT]),
    "shared face, other diagonals": np.r_[LEFT, block([1, 0, -0.5], [2, 1, 1], True)],
    "other diagonals, wound both ways": np.r_[inverted(LEFT), block([1, 0, -0.5], [2, 1, 1], True)],
    "every triangle twice": np.r_[LEFT, RIGHT, LEFT, RIGHT],
    "three that touch": np.r_[
        LEFT, block([1, 0, -0.5], [2, 0.4, 1]), block([1, 0.4, -0.5], [2, 1, 1])
    ],
    "overlap": np.r_[LEFT, LONG],
    "overlap, wound both ways": np.r_[LEFT, inverted(LONG)],
    "one within the other": np.r_[WHOLE, block([0.1, 0.1, 0], [1, 0.9, 0.9])],
    "no floor": WHOLE[WITHOUT_FLOOR],
    "no floor, wound inwards": inverted(WHOLE[WITHOUT_FLOOR]),
    "two without floors": np.r_[LEFT[WITHOUT_FLOOR], inverted(LONG[WITHOUT_FLOOR])],
}


@pytest.mark.parametrize("name", SOLIDS)
def test_solids_that_touch_overlap_or_lack_a_floor_give_their_union(name):
    expected = solid_of(stl_case(WHOLE))
    assert measured(stl_case(SOLIDS[name])) == pytest.approx([3, 0, 0, -0.5, 2, 1, 1], rel=3e-3)
    assert np.abs(solid_of("flow.lua") - expected).max() < 0.02


@pytest.mark.parametrize(
    ("low", "high", "missing"),
    [
        ([0, 0, -1], [1, 1, 2], [4, 5]),
        ([0, -0.5, -0.5], [1, 1.5, 0.5], [2, 3, 4]),
        ([-0.5, -0.5, -0.5], [1, 0.4, 1], [0, 2, 4]),
    ],
    ids=["a column without ends", "a ridge", "a corner"],
)
def test_a_solid_may_be_open_at_several_sides(low, high, missing):
    whole = block(low, high)
    expected = solid_of(stl_case(whole))
    opened = whole[~np.isin(np.arange(12) // 2, missing)]
    assert np.abs(solid_of(stl_case(opened)) - expected).max() < 1e-4


def test_a_cavity_stays_hollow_and_an_opening_within_the_grid_is_refused():
    hollow = np.r_[WHOLE, inverted(block([0.3, 0.2, 0], [1.3, 0.8, 0.6]))]
    assert measured(stl_case(hollow))[0] == pytest.approx(3 - 0.36, rel=3e-3)
    assert "not closed" in icosa("check", stl_case(WHOLE[:10]), status=2)


def test_map_coordinates_and_typographic_minus_signs_are_read():
    def text(triangles):
        return re.sub(
            r"\S*e[-+]\d+", lambda found: f"{float(found[0]):.3f}", shapes.ascii_stl(triangles)
        ).replace("-", "\u2212")

    far = block([500000.2, 5400000.3, -0.5], [500002.2, 5400001.2, 1])
    case = stl_case(far, "translate = { -500000.2, -5400000.3, 0 }", text)
    assert measured(case) == pytest.approx([2.7, 0, 0, -0.5, 2, 0.9, 1], rel=1e-6)


def test_check_measures_the_shapes_of_a_formula():
    disc = "distance = function(x, y) return (x - 1) ^ 2 + (y - 0.5) ^ 2 - 0.25 end"
    assert measured(written_case(CASE % ("false", disc))) == pytest.approx(
        [np.pi / 4, 0.5, 0, 1.5, 1], abs=3e-3
    )
    ball = "sphere = { center = { 1, 0.5, 0.5 }, radius = 0.25 }, "
    ball += "scale = 2, translate = { -1, -0.5, -0.5 }"
    assert measured(written_case(CASE % ("true", ball))) == pytest.approx(
        [np.pi / 6, 0.5, 0, 0, 1.5, 1, 1], abs=1e-4
    )
