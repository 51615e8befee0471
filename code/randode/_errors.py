"""The distribution of a scheme's error, and with it the probability of the exceptional set."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._checks import Array, Seed
from ._estimate import Estimate, proportion, quantile
from ._noise import Noise
from ._problem import Problem
from ._reference import target_for
from ._run import Run
from ._sampling import Plan, sample
from .schemes import Scheme


@dataclass(frozen=True, repr=False, eq=False)
class Errors:
    """The sup-norm errors of independent paths.

    If the problem has no `exact`, they are distances from a reference solution,
    and the intervals below are widened by its estimated error.

    Attributes
    ----------
    values
        One error per path, of shape (N,).
    scale
        The theorem's unit of error, max(h^γ, δ).
    """

    values: Array
    scale: float
    _margin: float = 0.0

    def xi(self, eps: float) -> Estimate:
        """Return the paper's estimator ξ̂: the ⌈(1 − ε)N⌉-th smallest error, in units of `scale`."""
        error = quantile(self.values, check.miss_chance(eps))
        low, high = max(error.low - self._margin, 0.0), error.high + self._margin
        return Estimate(error.value / self.scale, low / self.scale, high / self.scale)

    def exceptional_probability(self, xi: float) -> Estimate:
        """Return P(error > ξ · `scale`). If no path is that far off, the value is 0 but `high` is not."""
        level = check.nonnegative("xi", xi) * self.scale

        def beyond(distance: float) -> Estimate:
            return proportion(int(np.count_nonzero(self.values > distance)), self.values.size)

        return Estimate(beyond(level).value, beyond(level + self._margin).low, beyond(level - self._margin).high)

    def __repr__(self) -> str:
        return f"Errors(paths={self.values.size}, median={np.median(self.values):.3g}, scale={self.scale:.3g})"


def sample_errors(
    problem: Problem,
    n: int,
    *,
    paths: int = 10_000,
    sup: str = "interval",
    scheme: str | Scheme = "RK",
    delta: float = 0.0,
    noise: str | Noise = "uniform",
    y0_shift: ArrayLike = 0.0,
    rng: Seed = None,
    engine: str = "numpy",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Errors:
    """Run many paths and keep the largest error of each. Memory does not grow with n × paths.

    Parameters
    ----------
    problem, n, scheme, delta, noise, y0_shift, rng
        As for `solve`. A problem without `exact` is measured against a reference solution.
    paths
        The number of paths, at most 10⁸.
    sup
        "interval" looks between the knots too: at 8 or more times a step, and 2,048 or more in all.
        "knots" looks at the knots alone, which is what matches the paper's tables.
    engine
        "numba" compiles f with the scheme's step, which takes a second or two and then runs many times
        as fast. It needs Numba, one of the three schemes, a named noise and at most 64 equations.
        The engines draw different random numbers, so their values agree in distribution only.
    workers
        The number of threads that share the paths, in blocks of at most 25,000. The default is one.
    executor
        A `concurrent.futures` executor to share them instead, such as ``client.get_executor()`` of Dask.
        It is left running. For one `rng` and `engine`, the values never depend on who runs the blocks.
    progress
        Show a progress bar at once (True), never (False), or after two seconds (None).

    Warns
    -----
    BandWarning
        If the reference solution does not settle.

    Examples
    --------
    >>> from randode import problems, sample_errors
    >>> errors = sample_errors(problems.A, 100, sup="knots", rng=0)
    >>> round(errors.xi(0.05).value, 1)
    5.7
    """
    run = Run.of(problem, n, scheme, delta, noise, y0_shift)
    paths = check.count("paths", paths, check.MAX_PATHS)
    plan = Plan.of(run, engine, workers, executor)
    seed, scale = check.seed_sequence(rng), run.scale
    target = target_for(run, check.seed_sequence(seed), sup)
    return Errors(sample(run, target, paths, seed, progress, plan), scale, target.margin)
