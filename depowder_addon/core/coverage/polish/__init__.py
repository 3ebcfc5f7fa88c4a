"""Polishing a scanned or meshed part, after Tafuro, Ghalloub, Zanchettin and Rocco (2023)."""

from ...tools.sander import build_sander
from ..strategy import Strategy
from .assessment import assess
from .cover import cover
from .loading import load_part

STRATEGY = Strategy(cover, assess, load_part, build_sander)
