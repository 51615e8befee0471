"""Confidence bands: a radius by one of several methods, around a fresh path."""

from numpy.typing import ArrayLike

from . import _checks as check
from ._asymptotic import asymptotic_radius
from ._calibrated import calibrated_radius
from ._certified import certified_radius
from ._checks import Seed
from ._field import require_deterministic
from ._noise import Noise
from ._problem import Problem
from ._reference import require_room
from ._region import Band
from ._run import Run
from ._solver import simulate
from .schemes import Scheme


def confidence_band(
    problem: Problem,
    n: int,
    *,
    eps: float = 0.05,
    method: str = "calibrated",
    paths: int | None = None,
    scheme: str | Scheme = "RK",
    delta: float = 0.0,
    noise: str | Noise = "uniform",
    y0_shift: ArrayLike = 0.0,
    rng: Seed = None,
) -> Band:
    """Return a band that contains the solution on the whole span with probability 1 − ε.

    Parameters
    ----------
    problem, n, scheme, delta, noise, y0_shift, rng
        As for `solve`.
    eps
        The chance ε of a miss.
    method
        "calibrated" simulates the scheme's errors, and needs neither a solution nor constants.
        "asymptotic" takes the radius from the `limit_law`, for smooth f and large n.
        "certified" computes a proved radius from the problem's `bounds`. It alone covers every
        noise in the scheme's class, and the problem's `f_error`.
    paths
        How many errors to simulate. To calibrate, the default is 199, or 10/ε − 1 if that is more.
        The certified band simulates none.

    Warns
    -----
    BandWarning
        If there are signs that the band's `guarantee` does not hold.

    Examples
    --------
    >>> import numpy as np
    >>> from randode import Problem, confidence_band
    >>> band = confidence_band(Problem(lambda t, y: y * np.cos(t), (0, 5), 1), 100, rng=0)
    >>> band.contains(lambda t: np.exp(np.sin(t)))
    True
    """
    run = Run.of(problem, n, scheme, delta, noise, y0_shift)
    eps, method = check.miss_chance(eps), check.choice("method", method, ("calibrated", "asymptotic", "certified"))
    if method != "certified":
        run.require_true_f()
    elif paths is not None:
        raise ValueError('paths does not apply to method="certified", which simulates no errors. Leave it out.')
    if method == "calibrated":
        require_room(run)
    path_seed, radius_seed = check.seed_sequence(rng).spawn(2)
    y = simulate(run, 1, path_seed)[0]
    require_deterministic(problem, run.t, y)
    if method == "certified":
        radius, guarantee = certified_radius(run, eps, y)
    elif method == "asymptotic":
        radius, guarantee = asymptotic_radius(run, eps, paths, radius_seed)
    else:
        radius, guarantee = calibrated_radius(run, eps, paths, radius_seed)
    return Band(run.t, y, radius, guarantee)
