"""One thin file an algorithm. Each imports its job only when it runs, so that QGIS starts quickly."""
