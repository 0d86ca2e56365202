"""Forecast and reanalysis files, as winds in true east and north at heights above ground."""
