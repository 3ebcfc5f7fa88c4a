"""Meshes, scans, settings and other files of users, read and made ready."""
