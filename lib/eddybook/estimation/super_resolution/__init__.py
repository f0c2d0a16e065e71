"""Both layers of a periodic flow from coarse maps of the upper one, mode by mode."""
