"""Probabilities far below 1/N, by importance sampling: steer paths into the exceptional set, then weigh them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp, softmax

from . import _checks as check
from ._checks import Array, Seed
from ._estimate import Estimate, proportion
from ._linearization import driven, sources
from ._noise import Noise
from ._problem import Problem
from ._progress import progress_bar, ticking
from ._reference import target_for
from ._run import Run, blocks
from ._steering import AIMS, CELLS, mixture
from ._target import sup_distance
from .schemes import Scheme

FEW = 100  # effective paths, below which the standard error is itself unreliable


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
        If the weights degenerate, or no path reaches the level. The interval is then a wide one,
        from a plain count among the tenth of the paths that is not steered.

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
    errors, log_weights, parts = [], [], []
    with progress_bar("Sampling", run, paths) as tick:
        for block in blocks(paths, sample_seed, run.d):
            generator, log_ratios = block.streams()[0], np.zeros((block.paths, shares.size))
            parts.append(generator.choice(shares.size, block.paths, p=shares))
            states = driven(run, block, _draws(log_densities, parts[-1], generator, log_ratios))
            errors.append(sup_distance(ticking(states, tick), target))
            log_weights.append(-logsumexp(log_ratios + np.log(shares), axis=1))
    return _estimate(np.concatenate(errors), np.concatenate(log_weights), np.concatenate(parts), level, target.margin)


def _draws(
    log_densities: Array, part: NDArray[np.int64], rng: np.random.Generator, log_ratios: Array
) -> Iterator[Array]:
    """Yield each step's numbers from each path's part of the mixture. Add their log-densities to `log_ratios`."""
    for step in log_densities:
        cells = np.empty((len(step), part.size))
        for source, table in enumerate(step):
            # With the parts' distribution functions laid end to end, one search serves all paths.
            ends = np.exp(table).cumsum(axis=0)
            ends = (ends / ends[-1] + np.arange(table.shape[1])).T.ravel()
            cell = (np.searchsorted(ends, part + rng.random(part.size)) - CELLS * part).clip(0, CELLS - 1)
            log_ratios += table[cell]
            cells[source] = cell
        yield (cells + rng.random(cells.shape)) / CELLS


def _estimate(errors: Array, log_weights: Array, part: NDArray[np.int64], level: float, margin: float) -> Estimate:
    """The weighted share of the errors above the level, with an interval that allows for the target's margin."""

    def beyond(distance: float) -> tuple[Estimate, bool]:
        """The estimate, and whether its value can be trusted."""
        hits = errors > distance
        plain = hits[part == 0]  # not steered, so they can simply be counted
        counted = proportion(int(plain.sum()), plain.size) if plain.size else Estimate(0.0, 0.0, 1.0)
        if not log_weights.any():
            return counted, True
        if not hits.any():
            return counted, False
        value = min(float(np.exp(logsumexp(log_weights[hits]))) / errors.size, 1.0)
        effective = 1 / float((softmax(log_weights[hits]) ** 2).sum())
        if effective < FEW or value == 0:
            return Estimate(value, min(counted.low, value), max(counted.high, value)), False
        factor = float(np.exp(1.96 * np.sqrt(max(1 / effective - 1 / errors.size, 0))))
        return Estimate(value, value / factor, min(value * factor, 1.0)), True

    estimate, trusted = beyond(level)
    if not trusted and (hits := np.count_nonzero(errors > level)):
        check.warn(
            f"The weights have degenerated: the {hits:,} paths that passed the level count for fewer than {FEW} "
            "of equal weight, so trust the interval and not the value. Use more paths, or a smaller xi."
        )
    elif not trusted:
        check.warn("No path passed the level, though steered there. It may be out of the scheme's reach: lower xi.")
    low, high = beyond(level + margin)[0].low, beyond(level - margin)[0].high
    return Estimate(estimate.value, min(low, estimate.low), max(high, estimate.high))
