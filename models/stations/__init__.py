"""What the gust and turbulence models know of the ground around a point."""
