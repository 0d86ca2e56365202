"""The turbulence networks' inputs, by name, each on (sample, ...)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.wind import components
from ..orography import relief
from ..roughness.boundary_layers import felt_log_z0
from ..stations.surroundings import DISTANCES_M, MIDDLE_RAY, Query
from . import eurocode

FINEST_CELL_M, WIDEST_CELL_M = 40.0, 100.0
PROFILE, FLOW = len(DISTANCES_M), 6
_FLOW_ALONG = range(-44, 20)


def of_places(queries: Sequence[Query], flow_network: Any) -> list[dict[str, Array]]:
    """A sample for each height and direction, directions running fastest. Without a network, only Eurocode's value."""
    found = []
    for each in queries:
        log_z0 = each.around.roughness(each.directions_deg)[:, MIDDLE_RAY]
        found.append({"eurocode": np.concatenate([eurocode.turbulence_intensity(log_z0, z) for z in each.heights_m])})
    if flow_network is None:
        return found
    from ..stations.local_flow import local_flows

    taller = [replace(each, heights_m=[*each.heights_m, 2 * each.around.heights_m[0].cell_m]) for each in queries]
    flows = local_flows(flow_network, taller, _FLOW_ALONG)
    return [{**own, **_with_flow(each, flow.swapaxes(1, 2))} for own, each, flow in zip(found, queries, flows)]


def _with_flow(query: Query, flows: Array) -> dict[str, Array]:
    around, heights_m, directions_deg = query.around, query.heights_m, query.directions_deg
    flow, above = flows[:, :-1].reshape(len(flows), -1), np.tile(flows[:, -1], len(heights_m))
    height_m, rings = np.repeat(heights_m, len(directions_deg)), around.rings(directions_deg)
    felt = np.concatenate([felt_log_z0(rings, each) for each in heights_m])
    speeds = 2 * np.log(np.maximum(1 + np.array([flow[relief.SPEEDUP], above[relief.SPEEDUP]]), 0.1))
    by_direction = {
        "profile": np.arcsinh(8 * around.rise_m(directions_deg)[:, MIDDLE_RAY] / (DISTANCES_M + 50)),
        "sea": around.water(directions_deg)[:, MIDDLE_RAY],
        "compass": np.stack(components(1.0, directions_deg), 1),
    }
    return {
        **{name: np.tile(values, (len(heights_m), 1)) for name, values in by_direction.items()},
        "backbone": relief.turbulence_intensity(flow, height_m, np.exp(felt)),
        "flow": np.stack(
            [*speeds, flow[relief.LOG_K], above[relief.LOG_K], 4 * abs(flow[relief.LEFT]), 4 * flow[relief.UP]], 1
        ),
        "height_m": height_m,
        "log_z0": felt,
    }
