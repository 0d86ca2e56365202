"""What every layer may import: errors, progress, safe file writing and the version."""
