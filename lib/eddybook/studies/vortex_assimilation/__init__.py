"""Assimilating sea surface height at vortices, after Weiss and Grooms (2017)."""
