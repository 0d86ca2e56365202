"""From a coarse wind field to the scale of the terrain."""
