"""How hills change the wind."""
