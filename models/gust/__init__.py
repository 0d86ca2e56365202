"""How much stronger than the mean wind its gusts are."""
