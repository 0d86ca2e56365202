"""OpenFOAM cases and campaigns: the teacher of the flow models."""
