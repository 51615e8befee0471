"""The calibrated radius: an order statistic of simulated errors, plus a margin."""

import numpy as np

from . import _checks as check
from ._estimate import ceil, require_paths
from ._problem import norm
from ._reference import target_for
from ._region import rounding
from ._run import Run
from ._sampling import sample


def calibrated_radius(run: Run, eps: float, paths: int | None, seed: np.random.SeedSequence) -> tuple[float, str]:
    """Return a radius and its guarantee.

    The error of a fresh path is equally likely to take any rank among N others. So it exceeds
    the k-th smallest of them with probability at most 1 − k/(N + 1).
    """
    if paths is None and 10 / eps > check.MAX_PATHS:
        raise ValueError(f'eps={eps:g} is too small to calibrate by simulation. Use method="certified".')
    paths = max(199, ceil(10 / eps) - 1) if paths is None else check.count("paths", paths, check.MAX_PATHS)
    require_paths(paths, eps)
    target_seed, sample_seed = seed.spawn(2)
    target = target_for(run, target_seed)
    rank = min(ceil((paths + 1) * (1 - eps)), paths)
    distance = float(np.sort(sample(run, target, paths, sample_seed))[rank - 1])
    if run.problem.exact is None:
        source, margin, purpose = "a reference solution", target.margin, "the error of that reference"
    else:
        margin = float(norm(np.diff(target.z, 2)).max()) / 2 + rounding(run.t, target.knots.T)
        source, purpose = "the given solution", "rounding and the times between grid points"
    guarantee = (
        f"The band contains the solution with probability at least {100 * (1 - eps):.10g}% {noise_clause(run)}, "
        f"if f has no feature narrower than {abs(run.h) / target.parts:.2g} in t: the rank ({rank} of {paths} "
        f"distances from {source}) is exact, while the margin ({margin:.2g}, for {purpose}) is estimated"
        f"{'; it does not cover a systematic error in f' if run.delta > 0 else ''}."
    )
    return distance + margin, guarantee


def noise_clause(run: Run) -> str:
    """Name the noise that a simulation covers."""
    if run.delta == 0:
        return "for f as written, without noise"
    kind = run.noise if isinstance(run.noise, str) else "given"
    return f"under the simulated {kind} noise of level δ = {run.delta:.3g}"
