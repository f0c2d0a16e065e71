"""Mapping scattered heights by optimal interpolation, with or without dynamics."""
