import numpy as np
import pytest
import shapely

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.geometry.shapes import box, cylinder
from depowder_addon.core.routing.footprints import fixtures_from, tunnel_from
from depowder_addon.core.routing.outlines import polygon
from depowder_addon.core.runtime.errors import InputError

POST = cylinder((0.1, 0.1, 0), (0.1, 0.1, 0.02), 0.01)


@pytest.mark.parametrize("stretch", [1, 3])
def test_a_smooth_outline_gets_few_corners_and_still_holds_its_mesh(stretch):
    mesh = POST.transformed(np.diag([stretch, 1, 1, 1]))
    (fixture,) = fixtures_from("post", mesh)
    assert len(fixture.outline) <= 16 and fixture.height == pytest.approx(0.02)
    assert shapely.contains_xy(polygon(fixture.outline).buffer(5e-6), *mesh.vertices[:, :2].T).all()


def test_each_piece_of_a_shadow_is_a_fixture():
    bracket = joined([box((0, 0, 0), (0.03, 0.01, 0.01)), box((0, 0, 0), (0.01, 0.03, 0.01)), POST])
    assert sorted(len(fixture.outline) for fixture in fixtures_from("two", bracket)) == [6, 8]


def test_a_fixture_under_the_board_is_refused():
    with pytest.raises(InputError, match="nothing above the board"):
        fixtures_from("sunk", box((0, 0, -1), (1, 1, 0)))


def test_a_tunnel_runs_along_its_own_x_axis():
    tunnel = tunnel_from(
        "t", box((-0.01, -0.01, 0), (0.03, 0.01, 0.012)), pose((0.1, 0.2, 0), (0, 0, np.pi / 2))
    )
    assert (tunnel.start, tunnel.end, tunnel.width, tunnel.height) == pytest.approx(
        (0.1 + 0.19j, 0.1 + 0.23j, 0.014, 0.012)
    )
