"""Probabilities far below 1/N, by importance sampling: steer paths into the exceptional set, then weigh them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, softmax

from . import _checks as check
from ._checks import Array, Seed
from ._estimate import Estimate, proportion
from ._linearization import driven, sources
from ._noise import Noise
from ._problem import Problem
from ._progress import progress_bar, ticking
from ._reference import target_for
from ._run import Block, Run, blocks
from ._steering import AIMS, CELLS, PLAIN, mixture
from ._target import sup_distance
from .schemes import Scheme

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
    shares, log_densities = mixture(run, target, level - target.margin, np.random.default_rng(tilt_seed))
    errors, log_weights = [], []
    with progress_bar("Sampling", run, paths) as tick:
        for block in blocks(paths, sample_seed):
            log_ratios = np.zeros((block.paths, shares.size))
            states = driven(run, block, _draws(shares, log_densities, block, log_ratios))
            errors.append(sup_distance(ticking(states, tick), target))
            log_weights.append(-logsumexp(log_ratios + np.log(shares), axis=1))
    return _estimate(np.concatenate(errors), np.concatenate(log_weights), level, target.margin)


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
    if effective == 0 and (hits := np.count_nonzero(errors > level)):
        check.warn(
            f"The weights have degenerated: the {hits:,} paths that passed the level count for fewer than {FEW} "
            "of equal weight, so trust the interval and not the value. Use more paths, or a smaller xi."
        )
    elif effective == 0:
        check.warn("No path passed the level, though steered there. It may be out of the scheme's reach: lower xi.")
    low, high = beyond(level + margin)[0].low, beyond(level - margin)[0].high
    return Estimate(estimate.value, min(low, estimate.low), max(high, estimate.high))
