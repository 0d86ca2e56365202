"""The turbulence networks' inputs, by name, each on (sample, ...)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.wind import components
from ..orography import relief
from ..roughness.boundary_layers import felt_log_z0
from ..stations.surroundings import DISTANCES_M, MIDDLE_RAY, Surroundings
from . import eurocode

FINEST_CELL_M, WIDEST_CELL_M = 25.0, 100.0
PROFILE, FLOW = len(DISTANCES_M), 6
_FLOW_ALONG = range(-44, 20)


def of_place(
    around: Surroundings, heights_m: Sequence[float], directions_deg: Array, flow_network: Any
) -> dict[str, Array]:
    """A sample for each height and direction, directions running fastest. Without a network, only Eurocode's value."""
    log_z0 = around.roughness(directions_deg)[:, MIDDLE_RAY]
    found = {"eurocode": np.concatenate([eurocode.turbulence_intensity(log_z0, height_m) for height_m in heights_m])}
    if flow_network is None:
        return found
    from ..stations.local_flow import local_flow

    levels_m = [*heights_m, 2 * around.heights_m[0].cell_m]
    flows = local_flow(flow_network, around, around.log_z0[0].values, _FLOW_ALONG, levels_m, directions_deg).swapaxes(
        1, 2
    )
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
        **found,
        **{name: np.tile(values, (len(heights_m), 1)) for name, values in by_direction.items()},
        "backbone": relief.turbulence_intensity(flow, height_m, np.exp(felt)),
        "flow": np.stack(
            [*speeds, flow[relief.LOG_K], above[relief.LOG_K], 4 * abs(flow[relief.LEFT]), 4 * flow[relief.UP]], 1
        ),
        "height_m": height_m,
        "log_z0": felt,
    }
