"""Probabilities far below 1/N, by importance sampling: steer paths into the exceptional set, then weigh them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import log_ndtr, logsumexp, softmax

from . import _checks as check
from ._checks import Array, Seed
from ._estimate import Estimate, proportion
from ._field import Field, evaluate
from ._linearization import covariances, driven, noise_limit, nudges, sources
from ._noise import Noise, direction
from ._problem import Problem, norm
from ._progress import progress_bar, ticking
from ._reference import target_for
from ._run import Block, Run, blocks, not_finite
from ._target import Target, sup_distance
from .schemes import IE, Scheme

CELLS = 64  # equal parts of (0, 1); a tilted density is constant on each
PROBES = 4 * CELLS  # values of τ at which each step is tried
AIMS = 48  # times and directions in the mixture, at most
PLAIN = 0.1  # the share of paths that are not steered, which keeps every weight below 1/PLAIN
FEW = 50  # effective paths, below which the standard error is itself unreliable


def tail_probability(
    problem: Problem,
    n: int,
    xi: float,
    *,
    paths: int = 10_000,
    sup: str = "interval",
    scheme: str | Scheme = "RK",
    delta: float = 0.0,
    noise: str | Noise = "uniform",
    y0_shift: ArrayLike = 0.0,
    rng: Seed = None,
) -> Estimate:
    """Estimate P(error > ξ max(h^γ, δ)) by importance sampling, even where it is far below 1/`paths`.

    The estimate is unbiased, and its interval rests on the normal approximation. f need not be smooth.

    Parameters
    ----------
    problem, n, paths, sup, scheme, delta, noise, y0_shift, rng
        As for `sample_errors`, but the scheme must be a named one. The τ and uniform noise are steered.
        A noise function is run as it is, so it should not be what makes the error large.
    xi
        The level ξ.

    Warns
    -----
    BandWarning
        If the weights degenerate, or no path reaches the level. The interval is then a wide one
        that needs no normal approximation.

    Examples
    --------
    >>> from randode import problems, tail_probability
    >>> f"{tail_probability(problems.A, 100, 16, sup='knots', rng=0).value:.0e}"
    '2e-09'
    """
    run = Run.of(problem, n, scheme, delta, noise, y0_shift)
    run.require_theory("tail_probability")
    level, paths = check.nonnegative("xi", xi) * run.scale, check.count("paths", paths, check.MAX_PATHS)
    values = run.n * sources(run) * CELLS * max(run.d, AIMS)
    check.fits_in_memory("The tilted densities", values, "Use a smaller n, or sample_errors.")
    target_seed, tilt_seed, sample_seed = check.seed_sequence(rng).spawn(3)
    target = target_for(run, target_seed, sup)
    shares, log_densities = _mixture(run, target, level - target.margin, np.random.default_rng(tilt_seed))
    errors, log_weights = [], []
    with progress_bar("Sampling", run, paths) as tick:
        for block in blocks(paths, sample_seed):
            log_ratios = np.zeros((block.paths, shares.size))
            states = driven(run, block, _draws(shares, log_densities, block, log_ratios))
            errors.append(sup_distance(ticking(states, tick), target))
            log_weights.append(-logsumexp(log_ratios + np.log(shares), axis=1))
    return _estimate(np.concatenate(errors), np.concatenate(log_weights), level, target.margin)


def _linearize(run: Run, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Follow the mean path (n+1, d), and try each step from it. No derivative in t is taken, so f may be rough.

    Also return how a step passes on a deviation (n, d, d), and the deviation that it adds
    when a uniform number falls in a cell (n, sources, CELLS, d).
    """
    d, h, (low, high) = run.d, run.h, sorted(run.problem.t_span)
    path, growth, kicks = [run.start], np.empty((run.n, d, d)), np.empty((run.n, sources(run), CELLS, d))
    centres = (2 * np.arange(CELLS) + 1) / CELLS - 1

    def field(bias: Array, t: float | Array, y: Array) -> Array:
        return evaluate(run.problem, np.clip(t, low, high), y, verify=len(path) == 1) + bias * noise_limit(run, y)

    for j, t in enumerate(run.t[:-1].tolist()):
        y, tau = np.repeat(path[-1][:, None], PROBES, axis=1), (np.arange(PROBES) + rng.random(PROBES)) / PROBES
        steady = run.delta > 0 and sources(run) == 1
        bias = direction(run.noise, t + tau * h, y, rng).mean(axis=1, keepdims=True) if steady else np.zeros(1)
        f: Field = partial(field, bias)
        with np.errstate(all="ignore"):  # reported just below
            new, some = run.scheme.step(f, t, y, h, tau), slice(PROBES // 32, None, PROBES // 16)
            for k, nudge in enumerate(nudges(np.column_stack((path[-1], new[:, 0])))[:, 0]):
                moved = run.scheme.step(f, t, y[:, some] + nudge * np.eye(d)[:, [k]], h, tau[some])
                growth[j, :, k] = (moved - new[:, some]).mean(axis=1) / nudge
        if not (np.isfinite(new).all() and np.isfinite(growth[j]).all()):
            raise not_finite(t + h)
        path.append(new[:, 0] + (new - new[:, :1]).mean(axis=1))
        kicks[j, 0] = (new.T - path[-1]).reshape(CELLS, -1, d).mean(axis=1)
        if sources(run) > 1:
            push = h * noise_limit(run, path[-1]) / d * (growth[j].T if run.scheme == IE else np.eye(d))
            kicks[j, 1:] = push[:, None, :] * centres[:, None]
    return np.array(path), growth, kicks


def _mixture(run: Run, target: Target, level: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return the shares (m,) of a mixture and its log-densities (n, sources, CELLS, m). The first part is plain."""
    path, growth, kicks = _linearize(run, rng)
    plain = np.zeros(kicks.shape[:3])
    places = np.unique(np.ceil(np.arange(1, 9) / 8 * target.parts)).astype(int)  # within a step; its end is the last
    fractions, knots = places / target.parts, path - target.knots
    offsets = knots[:-1, None] + fractions[:, None] * np.diff(knots, axis=0)[:, None]  # the mean of y − z there
    offsets -= target.bulge[:, :, places % target.parts].mT
    if max(norm(offsets.T).max(), norm(knots[0])) >= level or not kicks.any():
        return np.ones(1), plain[..., None]  # the event is not rare, or nothing can be steered
    unit = float(np.abs(kicks).max())
    kicks, offsets, level = kicks / unit, offsets / unit, min(level, 1e100 * unit) / unit
    cov = covariances(growth, np.einsum("jsci,jsck->jik", kicks, kicks) / CELLS)
    tilts, counts = [], []
    for step, place, signs, picks in _aims(offsets, cov, fractions, level, rng):
        # How much each kick moves signs·(y − z) at the chosen time: carry the signs back, step by step.
        pull, s = np.zeros((run.n, run.d)), fractions[place]
        pull[step], carried = s * signs, (1 - s) * signs + s * signs @ growth[step]
        for j in reversed(range(step)):
            pull[j], carried = carried, carried @ growth[j]
        tilts.append(_tilt(np.einsum("jsci,ji->jsc", kicks, pull), level - signs @ offsets[step, place]))
        counts.append(picks)
    return np.array([PLAIN, *((1 - PLAIN) * np.array(counts) / AIMS)]), np.stack([plain, *tilts], axis=-1)


def _aims(
    offsets: Array, cov: Array, fractions: Array, level: float, rng: np.random.Generator
) -> Iterator[tuple[int, int, Array, int]]:
    """Pick where, and with which signs, the error may pass the level: each as often as a Gaussian law would.

    The 1-norm is the largest of s·e over the sign vectors s. Random ones climb to those that matter.
    """
    s = fractions[:, None, None]
    cov, mean = (1 - s) * cov[:-1, None] + s * cov[1:, None], offsets[:, :, None]
    signs = rng.choice([-1.0, 1.0], (*offsets.shape[:2], min(2 * offsets.shape[2] - 1, 8), offsets.shape[2]))
    signs = np.concatenate((signs, -signs), axis=2)
    for climb in range(4, -1, -1):
        gap, spread = level - (signs * mean).sum(axis=-1), signs @ cov
        variance = (signs * spread).sum(axis=-1).clip(1e-30)
        if climb:
            signs = np.where(mean + (gap / variance)[..., None] * spread < 0, -1.0, 1.0)
    # The root spreads the picks wider than the law would, in case that it is wrong.
    chances = softmax(log_ndtr(-gap / np.sqrt(variance)).ravel() / 2)
    order = np.lexsort(signs.reshape(chances.size, -1).T)  # like signs together, so that each gets its share
    picked = order[np.searchsorted(np.cumsum(chances[order]), (np.arange(AIMS) + 0.5) / AIMS)]
    for index, picks in zip(*np.unique(picked, return_counts=True), strict=True):
        step, place, k = np.unravel_index(index, gap.shape)
        yield int(step), int(place), signs[step, place, k], int(picks)


def _tilt(effects: Array, gap: float) -> Array:
    """Return log-densities ∝ λ·effects on the cells, with the λ that makes the effects add up to `gap` on average."""
    if not (reach := effects.max(axis=-1).sum()) > 0:
        return np.zeros_like(effects)
    effects, goal = effects / reach, min(gap / reach, 0.97)

    def shortfall(rate: float) -> float:
        return float(goal - (softmax(rate * effects, axis=-1) * effects).sum())

    most = 1.0
    while shortfall(most) > 0:
        most *= 8
    rate = brentq(shortfall, 0, most, rtol=1e-3) if shortfall(0) > 0 else 0.0
    log_density: Array = rate * effects - logsumexp(rate * effects, axis=-1, keepdims=True) + np.log(CELLS)
    return log_density


def _draws(shares: Array, log_densities: Array, block: Block, log_ratios: Array) -> Iterator[Array]:
    """Yield each step's numbers from the mixture, and add their log-density under each part to `log_ratios`."""
    rng = block.streams()[0]
    part = rng.choice(shares.size, block.paths, p=shares)
    for step in log_densities:
        cells = np.empty((len(step), block.paths))
        for source, table in enumerate(step):
            # With the parts' distribution functions laid end to end, one search serves all paths.
            ends = np.exp(table).cumsum(axis=0)
            ends = (ends / ends[-1] + np.arange(shares.size)).T.ravel()
            cell = (np.searchsorted(ends, part + rng.random(block.paths)) - CELLS * part).clip(0, CELLS - 1)
            log_ratios += table[cell]
            cells[source] = cell
        yield (cells + rng.random(cells.shape)) / CELLS


def _estimate(errors: Array, log_weights: Array, level: float, margin: float) -> Estimate:
    """The weighted share of the errors above the level, with an interval that allows for the target's margin."""

    def beyond(distance: float) -> tuple[Estimate, float]:
        """The estimate, and how many paths of equal weight it is worth."""
        hits = errors > distance
        counted = proportion(int(hits.sum()), errors.size)
        if not log_weights.any():
            return counted, np.inf
        fallback = min(counted.high / PLAIN, 1.0)
        if not hits.any():
            return Estimate(0.0, 0.0, fallback), 0.0
        value = min(float(np.exp(logsumexp(log_weights[hits]))) / errors.size, 1.0)
        effective = 1 / float((softmax(log_weights[hits]) ** 2).sum())
        if effective < FEW or value == 0:
            return Estimate(value, 0.0, max(fallback, value)), 0.0
        factor = float(np.exp(1.96 * np.sqrt(max(1 / effective - 1 / errors.size, 0))))
        return Estimate(value, value / factor, min(value * factor, 1.0)), effective

    estimate, effective = beyond(level)
    if effective == 0:
        check.warn(
            f"The weights have degenerated: the {np.count_nonzero(errors > level):,} of {errors.size:,} paths that "
            f"passed the level count for fewer than {FEW} of equal weight, so trust the interval and not the value. "
            "The level may be at or beyond the largest error that the scheme can make. Use a smaller xi, or more paths."
        )
    low, high = beyond(level + margin)[0].low, beyond(level - margin)[0].high
    return Estimate(estimate.value, min(low, estimate.low), max(high, estimate.high))
