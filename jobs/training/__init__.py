"""Training on the user's own data: one function for each kind of model."""
