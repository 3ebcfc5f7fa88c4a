"""How kernels are compiled, stored, shipped, and compiled ahead on idle cores. `..compiled` is the way in."""

PACKAGE = __name__.removesuffix(".core.runtime.compilation")
"""This package's name, which Blender chooses. Nothing that is stored may depend on it."""
