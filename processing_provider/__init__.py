"""The Processing provider: the jobs, as QGIS algorithms."""
