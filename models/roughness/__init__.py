"""How changes in surface roughness change the wind."""
