"""Arrays to arrays, in NumPy and Torch. Physical models never import Torch."""
