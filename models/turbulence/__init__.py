"""Along-wind turbulence intensity at points."""
