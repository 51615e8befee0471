"""The Gaussian law that the error approaches for smooth f. It is derived and checked, not proved."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._checks import Array, Seed
from ._estimate import Estimate, quantile
from ._expansion import Expansion, checked_expansion
from ._gaussian import default_paths, largest_errors
from ._noise import Noise
from ._problem import Problem
from ._region import interpolate
from ._run import Run
from .schemes import Scheme


@dataclass(frozen=True, repr=False, eq=False)
class LimitLaw:
    """The Gaussian process that approximates the error z(t) − y(t). Get one from `limit_law`."""

    _law: Expansion
    _seed: np.random.SeedSequence

    def mean(self, t: ArrayLike) -> Array:
        """Return the mean, of shape (d,) for one time and (d, m) for m. It is linear between the knots."""
        return interpolate(self._law.run.t, self._law.mean.T, t) * self._law.unit

    def cov(self, t: ArrayLike) -> Array:
        """Return the covariance, of shape (d, d) for one time and (d, d, m) for m."""
        return interpolate(self._law.run.t, self._law.cov.transpose(1, 2, 0), t) * self._law.unit * self._law.unit

    def xi(self, eps: float, *, sup: str = "interval") -> Estimate:
        """Predict `Errors.xi` from 50,000 draws of the process, or 100/ε if that is more.

        The interval allows for that sampling, and not for the distance between the law and the scheme.
        """
        eps, sup = check.miss_chance(eps), check.choice("sup", sup, ("interval", "knots"))
        errors = largest_errors(self._law, default_paths(eps), sup, check.seed_sequence(self._seed))
        return quantile(errors / self._law.run.scale, eps)

    def __repr__(self) -> str:
        run = self._law.run
        return f"LimitLaw(scheme={run.scheme.name!r}, n={run.n}, d={run.d}, delta={run.delta:.3g})"


def limit_law(
    problem: Problem,
    n: int,
    *,
    scheme: str | Scheme = "RK",
    delta: float = 0.0,
    noise: str | Noise = "uniform",
    y0_shift: ArrayLike = 0.0,
    rng: Seed = None,
) -> LimitLaw:
    """Return the Gaussian law of the error for smooth f and large n. It is derived and checked, not proved.

    Parameters
    ----------
    problem, n, scheme, delta, noise, y0_shift, rng
        As for `solve`, but ϱ must be 1, and the scheme and the noise must be named ones.
        The derivatives of f are taken numerically, along `exact` or a reference solution.

    Warns
    -----
    BandWarning
        If a few real runs contradict the law, or if too few steps share in the error to make it Gaussian.

    Examples
    --------
    >>> from randode import limit_law, problems
    >>> law = limit_law(problems.A, 100, rng=0)
    >>> (law.cov(1.0) ** 0.5 * 100**1.5).round(2)
    array([[2.78]])
    >>> round(law.xi(0.05, sup="knots").value, 1)
    5.7
    """
    run, seed = Run.of(problem, n, scheme, delta, noise, y0_shift), check.seed_sequence(rng)
    law, _ = checked_expansion(run, seed)
    return LimitLaw(law, seed.spawn(1)[0])
