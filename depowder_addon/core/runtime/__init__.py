"""What all else stands on: array types, errors, progress, compilation, threads, caches and safe writing."""
