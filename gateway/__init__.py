"""Watches warning sirens through a TETRA radio."""

__version__ = "0.1.0"
