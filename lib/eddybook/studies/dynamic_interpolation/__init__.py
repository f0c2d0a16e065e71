"""Dynamic interpolation of sea surface height, after Ubelmann, Klein and Fu (2015)."""
