"""The release's number. pyproject.toml reads it from here, since the extension has no package metadata."""

VERSION = "0.2.0"
