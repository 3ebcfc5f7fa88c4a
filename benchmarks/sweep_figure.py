"""Lin and others' figure 11, on three domains: python benchmarks/sweep_figure.py PICTURE.png"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import cKDTree
from sweep_surfaces import as_part, four_hole_domain, holed_disc, terrain

from depowder_addon.core.coverage.sweep.display import show
from depowder_addon.core.coverage.sweep.domain import find_domains
from depowder_addon.core.coverage.sweep.passes import evenly_along
from depowder_addon.core.coverage.sweep.sweeping import Sweep, sweep_domain
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.geometry.sampling import sample_surface
from depowder_addon.core.model.toolpath import reach_anywhere
from depowder_addon.core.outputs.review import palette
from depowder_addon.core.settings import Settings

DOMAINS = {"Three-hole disc": lambda: holed_disc(3), "Four holes": four_hole_domain, "Three lakes": terrain}
STEPS = (1, 2, 4, 8, 16)  # mm
RADII = {2: palette.BLUE, 4: palette.VERMILION}  # mm
INKS = {
    "First pass": palette.BLUE,
    "Second pass": palette.ORANGE,
    "Critical graph": palette.INK,
    "Zeros": "red",
}


def sweep_of(mesh: Mesh, values: dict[str, float]) -> Sweep:
    (domain,) = find_domains(mesh, np.arange(len(mesh.faces)))
    return sweep_domain(domain, as_part(mesh), Settings.of(values), reach_anywhere, np.random.default_rng(0))


def rates(sweep: Sweep, points: cKDTree, radius: float) -> tuple[float, float]:
    """The per cent of the surface within `radius` of a pass, and of more than one."""
    counts = np.zeros(points.n)
    for one in sweep.passes:
        near = cKDTree(evenly_along(one.points, radius / 4)[0]).sparse_distance_matrix(
            points, radius, output_type="ndarray"
        )
        counts[np.unique(near["j"])] += 1
    return 100 * np.mean(counts > 0), 100 * np.mean(counts > 1)


def draw_path(axes, mesh: Mesh, sweep: Sweep) -> None:
    findings = show(as_part(mesh), [sweep])
    x, y, z = mesh.vertices.T
    axes.tripcolor(x, y, mesh.faces, findings.layers[0].values, cmap="Pastel1", vmin=0, vmax=9)
    if np.ptp(z):
        axes.tricontour(x, y, mesh.faces, z, colors="grey", linewidths=0.3, linestyles="solid")
    for curves in findings.curves:
        for line in curves.lines:
            axes.plot(*line.T[:2], "-" if len(line) > 1 else "o", color=INKS[curves.name], lw=1, ms=4)
    axes.set_aspect(1)
    axes.set_axis_off()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    picture, figure = parser.parse_args().picture, Figure((12, 7.5), layout="constrained")
    print("| Domain | Radius |", " | ".join(f"Step {step} mm" for step in STEPS), "| By distance |")
    print("|" + " --- |" * (len(STEPS) + 3))
    for (name, make), (above, below) in zip(DOMAINS.items(), figure.subplots(2, 3).T, strict=True):
        mesh = make()
        points = cKDTree(
            sample_surface(mesh, np.arange(len(mesh.faces)), 20_000, np.random.default_rng(1))[0]
        )
        stepped = {step: sweep_of(mesh, {"sweep.step": step / 1e3}) for step in STEPS}
        draw_path(above, mesh, stepped[4])
        above.set_title(f"{name}, 4 mm step")
        for radius, colour in RADII.items():
            sweeps = [*stepped.values(), sweep_of(mesh, {"jet.spot_radius": radius / 1e3})]
            rows = np.array([rates(sweep, points, radius / 1e3) for sweep in sweeps])
            print(
                f"| {name} | {radius} mm |",
                " | ".join(f"{a:.0f} / {b:.0f}" for a, b in rows),
                "|",
                flush=True,
            )
            for column, label, style in ((0, "Coverage", "o-"), (1, "Overlap", "s--")):
                below.plot(rows[:-1, column], style, color=colour, label=f"{label}, radius {radius} mm")
                below.plot(len(STEPS), rows[-1, column], style, color=colour)
        below.set_xticks(range(len(STEPS) + 1), [*map(str, STEPS), "by\ndistance"])
        below.set(xlabel="Step, mm", ylabel="% of the surface", ylim=(-3, 103))
    figure.legend(*below.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
