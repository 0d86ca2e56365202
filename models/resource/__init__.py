"""From a wind climate and the effects of a site to its wind resource: the European Wind Atlas method."""
