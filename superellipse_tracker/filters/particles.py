"""The guided filter's particles: N weighted Gaussians for each of T tracks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table, wrap
from superellipse_tracker.filters import resampling
from superellipse_tracker.filters.base import STATE_SIZE, YAW, quarter_turned

TEMPER = 0.5  # resampling draws by weight to this power, so that unlikely shapes live longer


@dataclass
class Particles(Table):
    mean: Array  # (T, N, 9)
    covariance: Array  # (T, N, 9, 9)
    manoeuvre: Array  # (T, N)
    log_weight: Array  # (T, N)

    @classmethod
    def none(cls, count: int) -> Particles:
        mean, covariance = np.zeros((0, count, STATE_SIZE)), np.zeros((0, count, STATE_SIZE, STATE_SIZE))
        return cls(mean, covariance, np.zeros((0, count), int), np.zeros((0, count)))

    @property
    def strongest(self) -> tuple[Array, Array]:
        """An index of each track's heaviest particle."""
        return np.arange(len(self)), self.log_weight.argmax(1)

    def merged(self) -> tuple[Array, Array]:
        """One Gaussian per track: the particles' mixture, each described like the strongest."""
        yaw = self.mean[self.strongest][:, None, YAW]
        turn = wrap(yaw - self.mean[..., YAW])
        quarters = np.rint(turn / (np.pi / 2)).astype(int)
        mean, covariance = quarter_turned(self.mean, self.covariance, quarters)
        mean[..., YAW] = yaw - turn + quarters * np.pi / 2
        weights = np.exp(self.log_weight)[..., None]
        average = (weights * mean).sum(1)
        offsets = mean - average[:, None]
        scatter = (weights * offsets).swapaxes(1, 2) @ offsets
        return average, (weights[..., None] * covariance).sum(1) + scatter

    def resampled(self, rng: np.random.Generator) -> Particles:
        """Where few particles matter, the others make way; copies share their parent's weight."""
        chances = np.exp(resampling.normalised(TEMPER * self.log_weight))
        count = chances.shape[1]
        depleted = (chances**2).sum(1) > 2 / count
        parents = np.where(depleted[:, None], resampling.systematic(chances, rng), range(count))
        children = self[np.arange(len(parents))[:, None], parents]
        siblings = (parents[:, :, None] == parents[:, None, :]).sum(-1)
        children.log_weight = resampling.normalised(children.log_weight - np.log(siblings))
        return children
