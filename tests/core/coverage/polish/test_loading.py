import numpy as np
import pytest
from scipy.spatial import KDTree

from benchmarks import polish_parts as parts
from depowder_addon.core.coverage.polish.loading import part_from_shape, place_scan
from depowder_addon.core.coverage.polish.scan.quality import measure_quality
from depowder_addon.core.coverage.polish.scan.table import find_table
from depowder_addon.core.geometry.frames import pose, unit
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.scans import Scan
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings

SETTINGS = Settings.of({"strategy": "polish", "robot": False})
IN_PLACE = SETTINGS.changed({"part.in_place": True})


def dome(x, y):
    return 0.05 - 4 * (x**2 + y**2), np.where(np.hypot(x, y) < 0.1, 0, -1)


def dome_on_table(x, y):
    return np.where(np.hypot(x, y) < 0.1, dome(x, y)[0], 0), np.where(
        np.maximum(abs(x), abs(y)) < 0.16, 0, -1
    )


def pan(x, y):
    return np.maximum(1.5 * (np.hypot(x, y) - 0.08), 0), np.where(np.hypot(x, y) < 0.11, 0, -1)


def scanned(shape, **options):
    return parts.scan(shape, 6000, **{"noise": 0.0003} | options)


@pytest.mark.parametrize("noise", [0.0001, 0.001, 0.003])
def test_the_noise_and_the_spacing_are_measured(noise):
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.uniform(0, 0.2, (10_000, 2)), rng.normal(0, noise, 10_000)])
    quality = measure_quality(points)[0]
    assert (quality.noise, quality.spacing) == pytest.approx((noise, 0.002), rel=0.12)


def test_the_mesh_follows_the_surface_and_not_the_outliers():
    points = scanned(dome, outliers=0.05)
    points[::50], points[1::50] = np.nan, 0
    part = place_scan(Scan("dome", points, "m"), IN_PLACE)
    assert np.abs(parts.distances_to_truth(dome, part.mesh.vertices)).max() < 0.0015
    assert np.quantile(np.abs(parts.distances_to_truth(dome, part.scan)), 0.999) < 0.0025
    assert (part.mesh.normals[:, 2] > 0.5).all()
    assert KDTree(part.mesh.vertices).query(parts.true_surface(dome, 0.003, 0.003)[0])[0].max() < 0.004
    assert any("without a position" in note for note in part.notes)


def test_normals_point_out_of_a_closed_shape():
    ball = 0.05 * unit(np.random.default_rng(0).normal(size=(5000, 3)))
    mesh = place_scan(Scan("ball", ball, "m"), IN_PLACE).mesh
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 0.05**3, rel=0.05)


def test_far_off_coordinates_change_nothing():
    points, far = scanned(dome) * 1000, np.array([665187e3, 5648349e3, 241e3])
    near, away = (place_scan(Scan("dome", points + shift), SETTINGS) for shift in (0, far))
    assert away.mesh.bounds == pytest.approx(near.mesh.bounds, abs=1e-5)
    assert (*away.mesh.bounds.mean(axis=0)[:2], away.mesh.bounds[0, 2]) == pytest.approx(
        SETTINGS.part.position, abs=1e-6
    )
    moved = (points + far) @ away.matrix[:3, :3].T + away.matrix[:3, 3]
    assert KDTree(moved).query(away.scan)[0].max() < 1e-7
    with pytest.raises(InputError, match="not in the Base frame"):
        place_scan(Scan("dome", points + far), IN_PLACE)


def test_a_camera_scan_is_stood_on_its_table_which_is_dropped():
    to_camera = pose((0, 0, 0.8), (2.6, 0, 0.4))
    points = scanned(dome_on_table) @ to_camera[:3, :3].T + to_camera[:3, 3]
    part = place_scan(Scan("dome", points, "m", np.zeros(3)), SETTINGS)
    assert (part.matrix @ to_camera)[2, 2] > 0.9999
    assert np.ptp(part.mesh.bounds, axis=0)[:2] == pytest.approx(0.2, abs=0.025)
    assert part.mesh.areas @ part.mesh.normals[:, 2] > 0.8 * part.mesh.area


@pytest.mark.parametrize(("height", "obstacle"), [(0, 0), (0.2, 0.32**2)])
def test_in_place_a_raised_table_stays_as_an_obstacle(height, obstacle):
    cloud = Mesh(scanned(dome_on_table), np.zeros((0, 3)))
    part = part_from_shape("dome", cloud, pose((0.6, 0, height)), SETTINGS)
    assert part.mesh.areas[part.roles == FaceRole.SKIP].sum() == pytest.approx(obstacle, rel=0.1)
    assert part.mesh.bounds[1, 2] == pytest.approx(height + 0.05, abs=0.002)
    assert np.hypot(*(part.scan - [0.6, 0, 0]).T[:2]).max() < 0.11


@pytest.mark.parametrize(("shape", "drop"), [(pan, True), (dome_on_table, False)])
def test_a_floor_that_belongs_to_the_part_is_kept(shape, drop):
    points = scanned(shape)
    part = place_scan(Scan("part", points, "m"), IN_PLACE.changed({"polish.drop_table": drop}))
    assert len(part.scan) > 0.95 * len(points)


def test_a_crop_box_may_leave_axes_alone():
    scan = Scan("dome", scanned(dome), "m")
    lower, upper = place_scan(scan, IN_PLACE.changed({"polish.crop_high": (1, 0, 0)})).mesh.bounds
    assert (lower[0], lower[1], upper[0]) == pytest.approx((0, -0.1, 0.1), abs=0.006)
    with pytest.raises(InputError, match="No point of dome"):
        place_scan(scan, IN_PLACE.changed({"polish.crop_low": (1, 0, 0), "polish.crop_high": (2, 0, 0)}))


@pytest.mark.parametrize(
    "points",
    [
        np.full((500, 3), np.nan),
        np.ones((500, 3)),
        np.random.default_rng(0).uniform(0, 0.1, (150, 3)) * [1, 1, 0],
        np.outer(np.linspace(0, 0.1, 1000), [1, 1, 0]),
        np.random.default_rng(0).uniform(0, 0.1, (2000, 3)),
    ],
    ids=["missing", "one point", "few", "line", "fog"],
)
def test_a_cloud_with_no_surface_is_refused(points):
    with pytest.raises(InputError, match=r"too sparse.*Scan it"):
        place_scan(Scan("cloud", points, "m"), SETTINGS)


def panel(height, noise):
    """500 × 400 mm, with a point every 5 mm."""
    x, y = (axis.ravel() for axis in np.mgrid[-0.25:0.251:0.005, -0.2:0.201:0.005])
    return np.column_stack([x, y, height(x, y) + np.random.default_rng(0).normal(0, noise, len(x))])


SWELLS = {
    "dome": lambda x, y: -(x**2 + y**2) / 4,
    "faint dome": lambda x, y: -(x**2 + y**2) / 8,
    "bump": lambda x, y: 0.03 * np.exp(-(x**2 + y**2) / 0.008),
    "waves": lambda x, y: 0.008 * np.cos(25 * x) * np.cos(25 * y),
}


@pytest.mark.parametrize("noise", [0.00002, 0.0002, 0.001])
@pytest.mark.parametrize("name", SWELLS)
def test_a_gently_curved_part_is_not_its_own_table(name, noise):
    points = panel(SWELLS[name], noise)
    assert find_table(points, *measure_quality(points), np.array([0, 0, 1.0]), 0.5) is None


@pytest.mark.parametrize(
    "height",
    [lambda x, y: np.maximum(0.015 - x**2 - y**2, 0), lambda x, y: 0.003 * (np.hypot(x, y) < 0.12)],
    ids=["shallow lens", "thin plate"],
)
def test_a_low_part_loses_its_table_and_little_else(height):
    points = panel(height, 0.0001)
    table, true = (
        find_table(points, *measure_quality(points), np.array([0, 0, 1.0]), 0.5),
        height(*points.T[:2]),
    )
    assert table.members[true == 0].all() and not table.members[true > 0.0015].any()


def test_a_scanned_panel_keeps_its_size_and_area():
    part = place_scan(Scan("panel", panel(SWELLS["dome"], 0.0002), "m"), SETTINGS)
    np.testing.assert_allclose(np.ptp(part.mesh.bounds, axis=0), (0.5, 0.4, 0.026), rtol=0.03)
    assert part.work_area == pytest.approx(0.203, rel=0.02)
