"""The Gaussian law that the error approaches for smooth f, and the band that it gives. Derived, not proved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise, tee

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from . import _checks as check
from ._calibrated import noise_clause
from ._checks import Array, Seed
from ._estimate import Estimate, ceil, quantile, require_paths
from ._field import evaluate, require_deterministic
from ._linearization import covariances, driven, noise_limit, nudges, sources
from ._noise import Noise
from ._problem import Problem, norm
from ._reference import target_for
from ._region import interpolate, rounding
from ._run import Block, Run, blocks
from ._target import Target, sup_distance
from .schemes import EE, RK, Scheme

TRIALS = 32  # real runs that the law is held against
TOLERANCE = 0.15  # how far they may stray from it, as a share of the error
OVERSHOOT = 0.5826  # a Brownian motion's maximum less that of its random walk, in steps' standard deviations


@dataclass(frozen=True, repr=False, eq=False)
class LimitLaw:
    """The Gaussian process that approximates the error z(t) − y(t). Get one from `limit_law`."""

    _run: Run
    _target: Target
    _seed: np.random.SeedSequence
    _growth: Array  # (n, d, d): e_j − mean_j = growth_j (e_(j−1) − mean_(j−1)) + kicks_j (standard normals)
    _kicks: Array  # (n, d, sources)
    _mean: Array  # (n+1, d)
    _cov: Array  # (n+1, d, d)
    _unit: float  # of the last three, so that their squares stay finite on states of any size

    def mean(self, t: ArrayLike) -> Array:
        """Return the mean, of shape (d,) for one time and (d, m) for m. It is linear between the knots."""
        return interpolate(self._run.t, self._mean.T, t) * self._unit

    def cov(self, t: ArrayLike) -> Array:
        """Return the covariance, of shape (d, d) for one time and (d, d, m) for m."""
        return interpolate(self._run.t, self._cov.transpose(1, 2, 0), t) * self._unit * self._unit

    def xi(self, eps: float, sup: str = "interval", *, paths: int | None = None) -> Estimate:
        """Predict `Errors.xi` from `paths` draws of the process: by default 50,000, or 100/ε if that is more.

        The interval allows for that sampling, and not for the distance between the law and the scheme.
        """
        eps, sup = check.miss_chance(eps), check.choice("sup", sup, ("interval", "knots"))
        return quantile(_sample(self, _paths(paths, eps), sup) / self._run.scale, eps)

    def __repr__(self) -> str:
        run = self._run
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
    5.6
    """
    return _checked_law(Run.of(problem, n, scheme, delta, noise, y0_shift), check.seed_sequence(rng))[0]


def asymptotic_radius(run: Run, eps: float, paths: int | None, seed: np.random.SeedSequence) -> tuple[float, str]:
    """Return a radius and its guarantee: the law's quantile, plus the most that real runs strayed from the law.

    Without that margin, a scheme that is hardly random would miss every time that the law fell a little short.
    """
    paths = _paths(paths, eps)
    law, gap = _checked_law(run, seed)
    target, rank = law._target, min(ceil((paths + 1) * (1 - eps)), paths)
    between = float(norm(np.diff(target.z, 2)).max()) / 2 + rounding(run.t, target.knots.T)
    margin = gap + (target.margin if run.problem.exact is None else between)
    guarantee = (
        f"The band contains the solution with probability about {100 * (1 - eps):.10g}% {noise_clause(run)}, "
        "if f is smooth and n is large: the radius is a quantile of the limit law, which is derived but not proved, "
        f"plus an estimated margin ({margin:.2g}, from {TRIALS} real runs)"
        f"{'; it does not cover a systematic error in f' if run.delta > 0 else ''}."
    )
    return float(np.sort(_sample(law, paths, "interval"))[rank - 1]) + margin, guarantee


def _paths(paths: int | None, eps: float) -> int:
    if paths is None and 100 / eps > check.MAX_PATHS:
        raise ValueError(f'eps={eps:g} is too small to sample. Use tail_probability, or method="certified".')
    paths = max(50_000, ceil(100 / eps)) if paths is None else check.count("paths", paths, check.MAX_PATHS)
    require_paths(paths, eps)
    return paths


def _checked_law(run: Run, seed: np.random.SeedSequence) -> tuple[LimitLaw, float]:
    """Return the law, and the most that real runs strayed from it."""
    run.require_theory("The limit law")
    cure = 'Use sample_errors, or confidence_band(..., method="calibrated").'
    if run.problem.rho < 1:
        raise ValueError(f"The limit law needs a smooth f, but the problem has rho={run.problem.rho:.3g}. {cure}")
    if run.delta > 0 and callable(run.noise):
        raise ValueError(f'The limit law knows only noise="uniform" and "bias", and no noise function. {cure}')
    check.fits_in_memory("The limit law", 4 * run.n * run.d * (run.d + 1), "Use a smaller n.")
    target_seed, trial_seed, sample_seed = seed.spawn(3)
    target = target_for(run, target_seed)
    require_deterministic(run.problem, run.t, target.knots.T)
    with np.errstate(all="ignore"):  # reported just below
        law = _expand(run, target, sample_seed)
    if not (np.isfinite(law._mean).all() and np.isfinite(law._cov).all()):
        raise ValueError(f"The limit law is not finite: f has no derivative somewhere, or errors explode. {cure}")
    gap, size = _trial(law, trial_seed)
    floor = 4 * rounding(np.linspace(*run.problem.t_span, target.z.shape[1]), target.z)
    variance = np.einsum("jii->j", law._cov).max()
    one_step_rules = (law._kicks**2).sum(axis=(1, 2)).max() > variance / 2
    if gap > TOLERANCE * size + floor:
        check.warn(
            f"Real runs contradict the limit law: they stray from it by {gap:.2g}, where it predicts errors of "
            f"about {size:.2g}. Either n is too small, or f is stiff, or it has a jump or a narrow pulse. {cure}"
        )
    elif one_step_rules and np.sqrt(variance) * law._unit > TOLERANCE * size + floor:
        check.warn(f"One step makes most of the error, so it is not Gaussian as the limit law takes it to be. {cure}")
    return law, gap


def _expand(run: Run, target: Target, seed: np.random.SeedSequence) -> LimitLaw:
    """Solve de = (J e + h b) dt + h^(3/2) g/√12 dW + noise, with coefficients from the middle of each step."""
    h, d = run.h, run.d
    t, z = run.t[:-1] + h / 2, target.z[:, target.parts // 2 :: target.parts]

    def f(time: Array, state: Array) -> Array:
        return evaluate(run.problem, time, state, verify=True)

    slope, nudge = f(t, z), nudges(z)
    jacobian = np.array([(f(t, z + np.outer(np.eye(d)[k], nudge[k])) - slope) / nudge[k] for k in range(d)]).T
    along_y = np.einsum("jik,kj->ji", h * jacobian, h * slope)  # h² J f
    along_t = 2 * h * (f(t + h / 4, z) - f(t - h / 4, z)).T  # h² ∂f/∂t
    drift = along_y * (0 if run.scheme == RK else 0.5 if run.scheme == EE else -0.5)
    kicks = -(along_t + along_y * (run.scheme == RK))[:, :, None] / np.sqrt(12)
    push = h * noise_limit(run, z)[:, None] / d  # the most that noise adds to a component in a step
    if sources(run) > 1:
        kicks = np.concatenate((kicks, -push[:, :, None] * np.eye(d) / np.sqrt(3)), axis=2)
    else:
        drift = drift + push
    half = expm(h / 2 * jacobian)
    growth, kicks, mean = half @ half, half @ kicks, [run.problem.y0 - run.start]
    for phi, added in zip(growth, np.einsum("jik,jk->ji", half, drift), strict=True):
        mean.append(phi @ mean[-1] + added)
    unit = float(max(np.abs(mean).max(), np.abs(kicks).max())) or 1.0
    kicks = kicks / unit
    return LimitLaw(
        run, target, seed, growth, kicks, np.array(mean) / unit, covariances(growth, kicks @ kicks.mT), unit
    )


def _trial(law: LimitLaw, seed: np.random.SeedSequence) -> tuple[float, float]:
    """Feed the scheme and the law the same random numbers. Return their largest gap, and the law's largest error.

    In each step the runs spread evenly from one end to the other, so that a jump cannot hide between them.
    """
    run, rng = law._run, np.random.default_rng(seed)
    spread = np.tile(np.linspace(1e-6, 1 - 1e-6, TRIALS), (sources(run), 1))
    for_scheme, for_law = tee(rng.permuted(spread, axis=1) for _ in range(run.n))
    states = driven(run, Block(TRIALS, seed), for_scheme)
    wander = np.zeros_like(next(states))
    gap, size = np.zeros(TRIALS), np.zeros(TRIALS)
    kicks, mean = law._kicks * law._unit * np.sqrt(12), law._mean[:, :, None] * law._unit
    for j, (y, u) in enumerate(zip(states, for_law, strict=True)):
        wander = law._growth[j] @ wander + kicks[j] @ (u - 0.5)
        error = mean[j + 1] + wander
        gap, size = np.maximum(gap, norm(law._target.knots[j + 1, :, None] - y - error)), np.maximum(size, norm(error))
    return float(gap.max()), float(max(size.max(), norm(mean[0]).max()))


def _sample(law: LimitLaw, paths: int, sup: str) -> Array:
    """Draw the largest error of each path. Where the law changes slowly, leap over many knots at once."""
    n, d, _ = law._kicks.shape
    added = law._kicks @ law._kicks.mT
    size = (np.abs(law._mean).sum(axis=1) + np.sqrt(np.abs(law._cov).sum(axis=(1, 2)))).max() or 1.0
    change = np.abs(law._growth - np.eye(d)).sum(axis=1).max(axis=1) + np.abs(added).sum(axis=(1, 2)) / size**2
    change += np.abs(np.diff(law._mean, axis=0)).sum(axis=1) / size
    leap = int(1 / max(12 * change.max(), 1 / n))
    parts = blocks(paths, check.seed_sequence(law._seed))
    if leap >= 3:  # the bend between two knots is then lost in the error
        return np.concatenate([law._unit * worst for worst in _leaping(law, leap, parts)])

    def states(block: Block) -> Iterator[Array]:
        rng, wander = np.random.default_rng(block.seed), np.zeros((d, block.paths))
        yield wander - law._unit * law._mean[0, :, None]
        for phi, kick, mean in zip(law._growth, law._kicks, law._mean[1:], strict=True):
            wander = np.dot(phi, wander) + np.dot(kick, rng.standard_normal((kick.shape[1], block.paths)))
            yield -law._unit * (mean[:, None] + wander)

    # Take off the broken line through the solution's knots, lest small errors drown in a large z.
    bends = np.concatenate((*law._target.bulge, np.zeros((d, 1))), axis=1)
    target = replace(law._target, z=bends) if sup == "interval" else Target(np.zeros((d, n + 1)), 1)
    return np.concatenate([sup_distance(states(block), target) for block in parts])


def _leaping(law: LimitLaw, leap: int, parts: list[Block]) -> Iterator[Array]:
    """Sample at every `leap`-th knot, and between them draw the maximum of a Brownian bridge."""
    leaps = []
    for a, b in pairwise((*range(0, law._run.n, leap), law._run.n)):
        phi = reduce(np.matmul, law._growth[a:b][::-1])
        variances, axes = np.linalg.eigh(law._cov[b] - phi @ law._cov[a] @ phi.T)
        leaps.append((b - a, phi, axes * np.sqrt(variances.clip(0)), law._mean[b, :, None]))
    for block in parts:
        rng, wander = np.random.default_rng(block.seed), np.zeros((law._run.d, block.paths))
        worst = left = norm(law._mean[0, :, None] + wander)
        for steps, phi, root, mean in leaps:
            wander = np.dot(phi, wander) + np.dot(root, rng.standard_normal(wander.shape))
            right = norm(error := mean + wander)
            variance = (np.dot(root.T, np.sign(error)) ** 2).sum(axis=0)  # of the norm, over the leap
            top = (left + right + np.sqrt((right - left) ** 2 + 2 * variance * rng.standard_exponential(len(left)))) / 2
            worst, left = np.maximum(np.maximum(worst, right), top - OVERSHOOT * np.sqrt(variance / steps)), right
        yield worst
