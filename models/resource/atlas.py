"""A regional climate, cleaned of its mast's surroundings, and applied to other places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.wind import WATER_Z0_M, log_profile
from . import drag_law, weibull

LOG_Z0 = np.linspace(np.log(WATER_Z0_M), np.log(10), 64)


@dataclass(frozen=True)
class SiteEffects:
    """Each on (sector, place), for the undisturbed wind from the sectors' centres."""

    speed_ratio: Array
    turn_deg: Array
    meso_log_z0: Array

    def off_centre(self, sector: int, offset_deg: Array) -> tuple[Array, Array]:
        """The speed ratio and the turn for a wind that comes from a little beside a sector's centre."""
        count = len(self.speed_ratio)
        share = np.clip(offset_deg * count / 360, -1, 1)
        weights = {-1: np.maximum(-share, 0), 0: 1 - abs(share), 1: np.maximum(share, 0)}
        ratio, turn_deg = (
            np.sum([weight * field[(sector + step) % count] for step, weight in weights.items()], 0)
            for field in (self.speed_ratio, self.turn_deg)
        )
        return ratio, turn_deg


@dataclass(frozen=True)
class Resource:
    """Each on (sector, place)."""

    frequency: Array
    mean_ms: Array
    cube: Array
    """The mean of the speed's cube."""

    @property
    def overall(self) -> tuple[Array, Array]:
        return (self.frequency * self.mean_ms).sum(0), (self.frequency * self.cube).sum(0)


@dataclass(frozen=True)
class Atlas:
    """The climate at one height over flat ground. Each array is on (sector, roughness of `LOG_Z0`)."""

    frequency: Array
    mean_ms: Array
    cube: Array
    offset_deg: Array
    """Of the direction of the sector's winds from its centre."""

    @classmethod
    def from_mast(
        cls,
        edges_ms: Array,
        shares: Array,
        mast: SiteEffects,
        mast_height_m: float,
        height_m: float,
        latitude_deg: float,
    ) -> Atlas:
        """Every bin of the histogram goes up to the geostrophic wind and down again, so nothing is fitted."""
        low, high = edges_ms[:-1], edges_ms[1:]
        speeds_ms, cubes = np.maximum((low + high) / 2, 1e-3), (low + high) * (low**2 + high**2) / 4
        rows = []
        for sector, bins in enumerate(shares):
            offset_deg = np.zeros(1)
            for _ in range(12):
                offset_deg = (offset_deg - mast.off_centre(sector, offset_deg)[1]) / 2
            z0_m = np.exp(mast.meso_log_z0[sector])
            undisturbed_ms = speeds_ms / mast.off_centre(sector, offset_deg)[0]
            aloft_ms = drag_law.geostrophic_ms(undisturbed_ms, mast_height_m, z0_m, latitude_deg)
            new_ms, angle_deg = drag_law.surface_wind(aloft_ms, height_m, np.exp(LOG_Z0)[:, None], latitude_deg)
            angle_deg = angle_deg - drag_law.surface_wind(aloft_ms, mast_height_m, z0_m, latitude_deg)[1]
            weights = bins / max(bins.sum(), 1e-12)
            cube = (new_ms / speeds_ms) ** 3 @ (cubes * weights)
            rows.append([bins.sum() + 0 * LOG_Z0, new_ms @ weights, cube, offset_deg + angle_deg @ weights])
        return cls(*np.array(rows, "f4").swapaxes(0, 1))

    @classmethod
    def from_tables(
        cls,
        z0_m: Array,
        heights_m: Array,
        frequencies: Array,
        a_ms: Array,
        k: Array,
        height_m: float,
        latitude_deg: float,
    ) -> Atlas:
        """Linear in log height and log z0 within the tables, and by the log law and the drag law beyond them."""
        nearest_m = float(np.clip(height_m, heights_m[0], heights_m[-1]))
        by_height, by_z0 = _weights(np.log([nearest_m]), np.log(heights_m))[0], _weights(LOG_Z0, np.log(z0_m))
        a_ms, k = ((by_z0 @ np.tensordot(by_height, table, (0, 1))).T for table in (a_ms, k))
        nearest_z0_m = np.clip(np.exp(LOG_Z0), z0_m[0], z0_m[-1])
        aloft_ms = drag_law.geostrophic_ms(a_ms, nearest_m, nearest_z0_m, latitude_deg)
        a_ms = drag_law.surface_wind(aloft_ms, nearest_m, np.exp(LOG_Z0), latitude_deg)[0]
        a_ms *= log_profile(height_m, np.exp(LOG_Z0)) / log_profile(nearest_m, np.exp(LOG_Z0))
        return cls(*np.array([(by_z0 @ frequencies).T, *weibull.moments(a_ms, k), 0 * k], "f4"))

    def __repr__(self) -> str:
        return f"Atlas({[array.tolist() for array in vars(self).values()]})"  # in full: it names work to resume

    def applied(self, site: SiteEffects) -> tuple[Resource, Array]:
        """Each sector's winds at the site, and how far beside the sector's centre they then blow."""
        place = np.clip((site.meso_log_z0 - LOG_Z0[0]) / (LOG_Z0[1] - LOG_Z0[0]), 0, len(LOG_Z0) - 1.001)
        below, rows = place.astype(int), []
        for sector, table in enumerate(np.stack([self.frequency, self.mean_ms, self.cube, self.offset_deg], 1)):
            low, high = table[:, below[sector]], table[:, below[sector] + 1]
            frequency, mean_ms, cube, offset_deg = low + (high - low) * (place[sector] - below[sector]).astype("f4")
            ratio, turn_deg = site.off_centre(sector, offset_deg)
            rows.append([frequency, mean_ms * ratio, cube * ratio * ratio * ratio, offset_deg + turn_deg])
        frequency, mean_ms, cube, offset_deg = np.array(rows).swapaxes(0, 1)
        return Resource(frequency / frequency.sum(0), mean_ms, cube), offset_deg


def by_local_direction(winds: Resource, offset_deg: Array) -> Resource:
    """Winds that have been turned are shared between the two sectors that they now straddle."""
    count, places = winds.frequency.shape
    sums = np.zeros((3, count, places), "f4")
    for sector in range(count):
        position = sector + offset_deg[sector] * count / 360
        below = np.floor(position)
        moments = winds.frequency[sector] * np.stack([np.ones(places, "f4"), winds.mean_ms[sector], winds.cube[sector]])
        for target, share in ((below, 1 - position + below), (below + 1, position - below)):
            sums[:, target.astype(int) % count, np.arange(places)] += share * moments
    return Resource(sums[0], *(sums[1:] / np.maximum(sums[0], 1e-12)))


def _weights(wanted: Array, known: Array) -> Array:
    return np.array([np.interp(wanted, known, one) for one in np.eye(len(known))]).T
