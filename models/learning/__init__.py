"""The one training loop, which serves every model."""
