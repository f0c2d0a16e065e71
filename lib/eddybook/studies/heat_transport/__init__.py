"""Eddy heat transport from sparse altimetry, after Keating, Majda and Smith (2012)."""
