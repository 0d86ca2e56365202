"""Training and testing are split by place, since neighbours are nearly copies of each other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse, spatial

from ...common.arrays import Array

APART_M = 5000.0
_EARTH_RADIUS_M = 6_371_000.0
_FEWEST_PLACES = 4


def places_of(lon: Array, lat: Array) -> tuple[Array, float]:
    """A number for each point, shared with all that are near it; and how near that is.

    It is 5 km, unless that would leave too few places or most points in one, as with the masts of one wind farm.
    """
    lon, lat = np.radians(lon), np.radians(lat)
    points_m = _EARTH_RADIUS_M * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)
    tree = spatial.cKDTree(points_m)
    for within_m in (APART_M, 1000.0, 200.0, 20.0):
        pairs = tree.query_pairs(within_m, output_type="ndarray")
        links = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(lon), len(lon)))
        count, places = sparse.csgraph.connected_components(links, directed=False)
        is_lopsided = np.bincount(places).max() > max(len(lon) / 2, 3)
        if count >= min(_FEWEST_PLACES, len(np.unique(points_m, axis=0))) and not is_lopsided:
            break
    return places, within_m


def folds_of(places: Array, count: int, seed: int) -> Array:
    """A fold for each entry. All of a place goes into one, and the folds get about as many places each."""
    names, index = np.unique(places, return_inverse=True)
    return (np.random.default_rng(seed).permutation(len(names)) % count)[index]


def a_fifth_of(places: Sequence[str], seed: int) -> set[str]:
    return set(np.array(places)[folds_of(np.array(places), 5, seed) == 0].tolist())
