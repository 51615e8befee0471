"""What errors are measured against: the solution if the problem has it, and else a much narrower band."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, check, solution_values
from .._guided import NoGuide, reference_band
from .._paper import IE, Band, Run, Target, at_knots, fresh_path, interpolate, norm, summing_error, time_error
from .._paper.newton import require_room_for_jacobians
from .finer import MAX_GRID, PATHS, finer_band

REFERENCE_SHARE = 0.01  # of ε: the chance that is allowed to the reference for missing the solution
SHARPNESS = 0.02  # the reference's width, as a share of the run's error. It widens a band by about as much.
# Limits on that width, relative to each component's size.
COARSEST = 1e-4  # so that a run which is far off still gets a reference that shows it
FINEST = 1e-12  # so that a run which is exact asks for nothing that rounding forbids

LEAST_PARTS = 8  # of one step
LEAST_POINTS = 2048  # of the whole grid, so that a run of few steps is still searched closely
BATCH = 2**16  # values that are worked on at a time, so that no more copies are made
SAME_START = 1e-6  # of the solution's size: y0 may be a rounded value of `exact`, but not another start

Curve = Callable[[Array], Array]  # from times (m,) to values (d, m)


@dataclass(frozen=True, eq=False)
class Reference(Target):
    """The solution or a stand-in, and how far the solution may be from the straight lines through its grid."""

    margins: Array  # for each component and knot, (d, n+1)
    doubt: float  # how far the grid's values themselves may be off, in the 1-norm
    miss_chance: float  # that the margins do not hold
    unseen: str  # what the margins cannot allow for
    source: str  # what they allow for

    @property
    def margin(self) -> float:
        """The largest 1-norm of the margins."""
        return float(norm(self.margins).max())


def find_target(
    run: Run,
    seed: np.random.SeedSequence,
    eps: float = 0.05,
    sup: str = "interval",
    progress: bool | None = None,
    pilot: Array | None = None,
) -> Reference:
    """Return the solution on a grid that is finer than the run's, or on its knots if `sup` is "knots".

    A stand-in is made narrow beside the error of one path: the `pilot`, or else a path of its own.
    """
    on_knots = check.choice("sup", sup, ("interval", "knots")) == "knots"
    parts = 1 if on_knots else parts_per_step(run.n)
    require_room(run, parts)
    if run.problem.exact is not None:
        return _from_exact(run, parts)
    miss_chance = REFERENCE_SHARE * eps
    return _from_band(run, parts, stand_in(run, seed, miss_chance, progress, pilot), miss_chance)


def parts_per_step(n: int) -> int:
    """Return into how many parts each step is cut."""
    return max(LEAST_PARTS, math.ceil(LEAST_POINTS / n))


def require_room(run: Run, parts: int) -> None:
    """Refuse a target that would not fit in memory."""
    if run.scheme == IE and run.problem.exact is None:
        require_room_for_jacobians(run.d, PATHS)
    if run.d * run.n * parts > MAX_GRID:
        some_n_fits = run.d * 2 * LEAST_POINTS <= MAX_GRID or parts == 1  # rounding the parts up can double the grid
        most = MAX_GRID // (run.d * min(parts, LEAST_PARTS))
        limit = f"the limit on n is {most:,}" if some_n_fits else "no n fits"
        raise ValueError(f'With d = {run.d}, {limit}, to spare memory. Use sample_errors with sup="knots", or solve.')


def stand_in(
    run: Run, seed: np.random.SeedSequence, miss_chance: float, progress: bool | None, pilot: Array | None = None
) -> Band:
    """Return a band around the solution that is narrow beside the error of one pilot path."""
    pilot_seed, guide_seed, finer_seed = seed.spawn(3)
    y = fresh_path(run, pilot_seed, progress) if pilot is None else pilot
    times = np.linspace(*run.problem.t_span, 2 * run.n + 1)  # mid-steps too, where a straight line errs most

    def error_and_size(curve: Curve) -> tuple[Array, Array]:
        z = curve(times)
        return np.abs(z - interpolate(run.t, y, times)).max(axis=1), np.abs(z).max(axis=1)

    def wanted(curve: Curve) -> Array:
        error, size = error_and_size(curve)
        return np.clip(SHARPNESS * error, FINEST * size, COARSEST * size.max())

    try:
        return reference_band(run.problem, wanted, miss_chance, guide_seed, progress)
    except NoGuide:
        pass
    return finer_band(run, lambda curve: error_and_size(curve)[0], finer_seed, progress)


def _from_exact(run: Run, parts: int) -> Reference:
    problem = run.problem
    assert problem.exact is not None
    curve = partial(solution_values, "exact", problem.exact, d=run.d)
    z = _on_grid(run, parts, curve)
    if norm(z[:, 0] - problem.y0) > SAME_START * norm(z).max():
        raise ValueError(f"exact starts at {z[:, 0]}, but y0 is {problem.y0}. It must solve this very problem.")
    margins = at_knots(_off_the_grid(run, z, curve, also_at=np.empty(0)))
    unseen = f"a pulse narrower than {abs(run.h) / parts:.2g}"
    return Reference(z, parts, margins, 0.0, 0.0, unseen, "rounding and the times between grid points")


def _from_band(run: Run, parts: int, band: Band, miss_chance: float) -> Reference:
    """Return the centre of a band as the run's target. The band's knots show what falls between the grid's points."""
    z = _on_grid(run, parts, band)
    widths = _largest_in_steps(run, band.t, band.width)
    at_ends = interpolate(band.t, band.width, run.t)
    widths = np.maximum(widths, np.maximum(at_ends[:, :-1], at_ends[:, 1:]))
    margins = at_knots(widths + _off_the_grid(run, z, band, also_at=band.t))
    promise = band._promise
    return Reference(z, parts, margins, band.radius, miss_chance, promise.unseen, f"a {promise.kind} reference")


def _on_grid(run: Run, parts: int, curve: Curve) -> Array:
    times = np.linspace(*run.problem.t_span, run.n * parts + 1)
    z = np.empty((run.d, times.size))
    for some in _batches(np.arange(times.size), run.d):
        z[:, some] = curve(times[some])
    return z


def _off_the_grid(run: Run, z: Array, curve: Curve, also_at: Array) -> Array:
    """Return how far the curve may be from the straight lines through its values z in each step, (d, n).

    Those lines are compared with the ones that also pass through the times `also_at`, and these with the curve
    midway between their points. A bend or a corner strays at most twice as far anywhere else.
    """
    grid = np.linspace(*run.problem.t_span, z.shape[1])
    points = np.union1d(grid, also_at)
    strays = np.zeros((run.d, run.n))
    for first in _batches(np.arange(points.size - 1), run.d):
        times = points[first[0] : first[-1] + 2]
        values = curve(times)
        middles = times[:-1] + np.diff(times) / 2
        gaps = np.abs(values - interpolate(grid, z, times))
        bulges = np.abs(curve(middles) - values[:, :-1] - np.diff(values) / 2)
        between = np.maximum(gaps[:, :-1], gaps[:, 1:]) + 2 * bulges
        np.maximum.at(strays.T, _step_of(run, middles), between.T)
    return strays + _roundings(run, z[:, :: (z.shape[1] - 1) // run.n])


def _roundings(run: Run, knots: Array) -> Array:
    """Allow for floating point up to each step, (d, n): in the sum over the steps, and in t itself."""
    size = np.maximum(np.abs(knots[:, :-1]), np.abs(knots[:, 1:]))
    speed = np.abs(np.diff(knots) / run.h)
    error_in_t = time_error(run.problem.t_span)
    # An error that was made where z was large stays when z has become small.
    return np.maximum.accumulate(summing_error(run.n) * size + error_in_t * speed, axis=1)


def _largest_in_steps(run: Run, times: Array, sizes: Array) -> Array:
    """Return the largest of some sizes (d, m) at the times that lie in each step, (d, n), or 0 if none does."""
    largest = np.zeros((run.d, run.n))
    np.maximum.at(largest.T, _step_of(run, times), sizes.T)
    return largest


def _step_of(run: Run, times: Array) -> NDArray[np.intp]:
    steps = (times - run.problem.t_span[0]) / run.h
    return np.minimum(steps.astype(np.intp), run.n - 1)


def _batches(points: NDArray[Any], d: int) -> list[NDArray[Any]]:
    return np.array_split(points, min(points.size, math.ceil(d * points.size / BATCH)))
