"""The extensions of the files that can be read."""

MESHES = (
    *(".stl", ".obj", ".ply", ".off", ".3mf", ".amf", ".wrl", ".vrml"),
    *(".glb", ".gltf", ".dae", ".step", ".stp"),
)
SCANS = (".pcd", ".ply", ".xyz", ".csv", ".tsv", ".txt", ".asc", ".pts", ".las", ".laz", ".e57")
