"""Measure: cut the guide's steps into cells, freeze J on each, and find the range of its kicks at fixed times.

On a cell of length h, the error's equation e' = Je + D takes e to exp(hJ) e + WD if the defect D is constant,
where W = ∫₀ʰ exp(sJ) ds. So WD(θ) is the cell's kick, as the time θ sees it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._checks import DOUBLE, TINY, Array, SolverError
from .._checks.field import MixedPaths
from .._paper import jacobian
from .collocation import FAINTEST, INSET, Tolerance
from .guide import Guide
from .job import Job

# Where a step's cells start. The defect has seven zeros in it, so a cell holds about half a wave of it.
# Equal cells could fall in step with a fast ripple of f, and show none of its range.
STARTS = np.array([0, 0.0871, 0.2017, 0.3413, 0.4909, 0.6521, 0.7937, 0.9181])
CELLS = STARTS.size
FIXED = np.array([1e-4, 0.5, 1 - 1e-4])  # places in a cell. Not its ends, where f may jump harmlessly or be infinite.
BATCH_VALUES = 2**20  # in the matrices of the cells that are handled at a time

# A kick may lie ROOM times as far from the middle of its range as any in the step was seen to.
ROOM = 3
# Kicks far below the solver's tolerance get more, since the solver has not resolved f there, as in a pulse's tail.
MOST_ROOM = 30
# A cell that shows ISOLATED times the range of a usual one in its step has met a pulse, and sets no standard.
ISOLATED = 100
# Every range is at least this share of rtol · |p|, so that a faint noise in f does not pass for a pulse.
LEAST_RANGE = 0.1

GROSS = 1e-4  # of the largest slope: a defect that is no rounding
KINK = 0.1  # two one-sided difference quotients that differ by more than this share have a switch between them
TAYLOR_TERMS = 7
TAYLOR_REACH = 0.125  # the norm of hJ up to which so many terms give ten digits


@dataclass(frozen=True, eq=False)
class Cells:
    """The n cells of some steps in a row."""

    first_step: int
    start: Array  # (n,)
    end: Array  # (n,)
    carry: Array  # exp(hJ), (n, d, d)
    response: Array  # W, (n, d, d)
    centre: Array  # the middle of the kicks' range, (n, d)
    reach: Array  # b: how far from it a kick may lie, (n, d)
    rounding: Array  # what rounding adds to every kick alike, at most, (n, d)
    outliers: list[float]  # fixed times whose kicks are out of range even so


def measure(job: Job, guide: Guide, tolerance: Tolerance) -> Iterator[Cells]:
    """Yield all cells in order, a batch at a time."""
    steps, d = guide.sizes.shape
    batch = math.ceil(BATCH_VALUES / (CELLS * (d + 8) ** 2))
    for first in range(0, steps, batch):
        yield _cells(job, guide, tolerance, slice(first, min(first + batch, steps)))


def defects(job: Job, guide: Guide, times: Array) -> tuple[Array, Array, Array]:
    """Return the defect, p and f(t, p), each (m, d), at the times (m,)."""
    states = guide.curve(times)
    slopes = job.f(times, states.T).T
    if not np.isfinite(slopes).all():
        time = times[~np.isfinite(slopes).all(axis=1)].min()
        raise SolverError(
            f"f is not finite at {job.when(time)}, at a state within rounding or tolerance of the solution. "
            "If f takes a root, a power or a logarithm of a component near 0, clip it, as in np.maximum(y, 0) ** 1.5."
        )
    return slopes - guide.curve(times, 1), states, slopes


def _require_unmixed(job: Job, times: Array, defect: Array, states: Array, slopes: Array) -> None:
    """Ask f again, alone, where the defect is largest. On arrays, `if y.sum() < 1` may skip a zone and nothing else."""
    share = np.abs(defect) / (np.abs(slopes).max(axis=0) + np.abs(defect).max(axis=0) + TINY)
    worst, k = np.unravel_index(share.argmax(), share.shape)
    if job.problem.vectorized is not False and share[worst, k] > GROSS:
        alone = job.f(times[worst : worst + 1], states[worst, :, None])[k, 0]
        if abs(alone - slopes[worst, k]) > abs(defect[worst, k]) / 2:
            raise MixedPaths


def times_within(start: Array, end: Array, counts: np.ndarray | int, shares: Array) -> Array:
    """Return `counts` times in each cell, at those shares of it, but no nearer to its ends than f may be asked."""
    inset = np.minimum(INSET * np.spacing(np.maximum(np.abs(start), np.abs(end))), (end - start) / 2)
    times: Array = np.repeat(start + inset, counts) + shares * np.repeat(end - start - 2 * inset, counts)
    return times


def apply(matrices: Array, vectors: Array) -> Array:
    """Multiply each of the vectors (..., n, d) by its cell's matrix (n, d, d)."""
    product: Array = np.einsum("nij,...nj->...ni", matrices, vectors)
    return product


def _cells(job: Job, guide: Guide, tolerance: Tolerance, steps: slice) -> Cells:
    knots = guide.t[steps.start : steps.stop + 1]
    start = (knots[:-1, None] + np.diff(knots)[:, None] * STARTS).ravel()
    end = np.append(start[1:], knots[-1])
    times = times_within(start, end, 1, FIXED[:, None])
    found = defects(job, guide, times.ravel())
    _require_unmixed(job, times.ravel(), *found)
    defect, states, slopes = (part.reshape(*times.shape, -1) for part in found)
    sizes = np.repeat(guide.sizes[steps], CELLS, axis=0)
    faintest = FAINTEST * guide.unit + TINY
    J = _jacobian(job, times[1], states[1], slopes[1], np.where(sizes > faintest, sizes, job.precision * guide.unit))
    growth, response = flow(J, end - start, guide.unit)

    kicks = apply(response, defect)
    centre = (kicks.max(axis=0) + kicks.min(axis=0)) / 2
    strays = np.abs(kicks - centre)
    in_f = job.precision * (np.abs(slopes).max(axis=0) + apply(np.abs(J), sizes))
    # A component that never rises above the solver's absolute tolerance may be noise throughout.
    floor = tolerance.rtol * tolerance.depth * tolerance.first_size
    least = LEAST_RANGE * (tolerance.rtol * sizes + floor * ((guide.size > 0) & (guide.size < floor)))
    reach = _reach(strays.max(axis=0), guide.allowed[steps]) + least + apply(np.abs(response), in_f)
    outliers = times[(strays > reach).any(axis=2)].tolist()

    # f sees p rounded, the steps join only up to rounding, and so is the time known at which the slope changes.
    in_p = (DOUBLE / 2 * sizes + faintest) * (sizes > 0)
    earlier = guide.curve(np.maximum(np.nextafter(start, -np.inf), job.start), 1)
    in_t = 2 * np.spacing(np.abs(start))[:, None] * np.abs(guide.curve(times[2], 1) - earlier)
    rounding = in_p + apply(np.abs(growth), in_p) + in_t
    return Cells(steps.start, start, end, growth + np.eye(len(J[0])), response, centre, reach, rounding, outliers)


def _reach(strays: Array, allowed: Array) -> Array:
    """Return one half-range for all cells of a step, (n, d), from how far the fixed kicks stray in each."""
    by_step = strays.reshape(len(allowed), CELLS, -1)
    seen = by_step.max(axis=1)
    roomy = np.clip(allowed, ROOM * seen, MOST_ROOM * seen)
    plausible = ISOLATED * np.maximum(np.median(by_step, axis=1), allowed)
    return np.repeat(np.minimum(roomy, plausible), CELLS, axis=0)


def _jacobian(job: Job, t: Array, y: Array, slopes: Array, sizes: Array) -> Array:
    """Return ∂f/∂y, (n, d, d), by central differences. A quotient across a jump of f is huge, and is no derivative."""

    def both_sides(some: slice | np.ndarray, share: float) -> list[Array]:
        nudges = share * sizes[some].T
        sides = [jacobian(job.try_f, t[some], y[some].T, slopes[some].T, side * nudges) for side in (1, -1)]
        return [np.where(np.isfinite(J), J, np.inf) for J in sides]

    above, below = both_sides(slice(None), job.precision**0.4)
    J = (above + below) / 2
    is_kinked = ~(np.abs(above - below) <= KINK * np.abs(J)) | np.isinf(J)
    some = np.flatnonzero(is_kinked.any(axis=(1, 2)))
    if some.size:
        above, below = both_sides(some, job.precision**0.75)
        smaller = np.where(np.abs(above) < np.abs(below), above, below)
        J[some] = np.where(is_kinked[some], smaller, J[some])
    return np.where(np.isfinite(J), J, 0.0)


def flow(J: Array, h: Array, unit: Array) -> tuple[Array, Array]:
    """Return exp(hJ) − I and W for all cells at once, by a Taylor series for a short time, which is then doubled.

    SciPy's expm takes the matrices one by one. Leaving out I also keeps the slow rates of a stiff J from rounding away.
    """
    units = unit[:, None] / unit  # components in very different units would make hJ look huge
    hJ = h[:, None, None] * J / units
    doublings = np.maximum(np.frexp(np.abs(hJ).sum(axis=2).max(axis=1) / TAYLOR_REACH)[1], 0)
    short = np.ldexp(hJ, -doublings[:, None, None])
    identity = np.eye(len(unit))
    mean = identity + short / TAYLOR_TERMS  # becomes W/h, the mean of exp(sJ)
    for k in range(TAYLOR_TERMS - 1, 1, -1):
        mean = identity + short @ mean / k
    growth = short @ mean
    for done in range(doublings.max()):
        some = doublings > done
        half = growth[some]
        mean[some] += half @ mean[some] / 2
        growth[some] = 2 * half + half @ half
    return growth * units, h[:, None, None] * mean * units
