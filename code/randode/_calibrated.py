"""The calibrated radius: an order statistic of simulated errors, plus a margin."""

import numpy as np

from . import _checks as check
from ._estimate import ceil, require_paths
from ._problem import norm
from ._reference import target_for
from ._region import rounding
from ._run import Run
from ._sampling import sample


class Calibration:
    """The distances of N paths from the solution or its stand-in, from which a radius follows for any ε."""

    def __init__(self, run: Run, paths: int, seed: np.random.SeedSequence) -> None:
        target_seed, sample_seed = seed.spawn(2)
        self.target = target = target_for(run, target_seed)
        self.distances = np.sort(sample(run, target, paths, sample_seed))
        self.margin = target.margin
        if run.problem.exact is not None:
            # Between two grid points even a corner strays from the chord by only half a second difference.
            self.margin = float(norm(np.diff(target.z, 2)).max()) / 2 + rounding(run.t, target.knots.T)

    def rank(self, eps: float) -> int:
        """A fresh error takes each rank among N others equally often, so it exceeds the k-th w.p. 1 − k/(N + 1)."""
        require_paths(self.distances.size, eps)
        return min(ceil((self.distances.size + 1) * (1 - eps)), self.distances.size)

    def radius(self, eps: float) -> float:
        """The radius that a fresh path's error exceeds with probability at most ε."""
        return float(self.distances[self.rank(eps) - 1]) + self.margin


def calibrated_radius(run: Run, eps: float, paths: int | None, seed: np.random.SeedSequence) -> tuple[float, str]:
    """Return a radius and its guarantee."""
    if paths is None and 10 / eps > check.MAX_PATHS:
        raise ValueError(f'eps={eps:g} is too small to calibrate by simulation. Use method="certified".')
    paths = max(199, ceil(10 / eps) - 1) if paths is None else check.count("paths", paths, check.MAX_PATHS)
    require_paths(paths, eps)
    calibration = Calibration(run, paths, seed)
    if run.problem.exact is None:
        source, purpose = "a reference solution", "the error of that reference"
    else:
        source, purpose = "the given solution", "rounding and the times between grid points"
    guarantee = (
        f"The band contains the solution with probability at least {100 * (1 - eps):.10g}% {noise_clause(run)}, "
        f"if f has no feature narrower than the resolution, {abs(run.h) / calibration.target.parts:.2g} in t: "
        f"the order statistic (rank {calibration.rank(eps)} of {paths} distances from {source}) is exact, "
        f"while the margin ({calibration.margin:.2g}, for {purpose}) is estimated"
        f"{'; it does not cover a systematic error in f' if run.delta > 0 else ''}."
    )
    return calibration.radius(eps), guarantee


def noise_clause(run: Run) -> str:
    """Name the noise that a simulation covers."""
    if run.delta == 0:
        return "for f as written, without noise"
    kind = run.noise if isinstance(run.noise, str) else "given"
    return f"under the simulated {kind} noise of level δ = {run.delta:.3g}"
