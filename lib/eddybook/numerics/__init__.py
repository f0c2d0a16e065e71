"""Numerical tools that know no physics: regridding, time filters, binning, random fields."""
