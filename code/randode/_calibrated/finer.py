"""The stand-in where no guide can be made: the mean of a few finer paths, on doubled grids until it settles.

It serves an f that is rough at every scale, a solution that slides along a switch, and a large system.
"""

from collections.abc import Callable

import numpy as np

from .._checks import Array, SolverError, check
from .._paper import IE, RK, Band, Promise, Run, fitted_band, norm, summing_error
from .shape import moments

PATHS = 8  # in each mean: enough to see their scatter, and the mean is about three times as accurate as one path
STANDARD_ERRORS = 2  # of the mean, that the width allows for
FIRST_PARTS = 4  # of each of the run's steps, on the coarsest grid
FIRST_STEPS = 1024  # the least in that grid
DOUBLINGS = 6  # before giving up
LOOK_BACK = 2  # doublings over which a trend is judged, since chance can hide it over one
STALLED = 0.9  # of the width, after those. Even at order 1/2 a half would be left, and in chaos all.
MAX_GRID = 8 * 10**7  # values on one grid: 640 MB, of which a few copies are needed

SETTLED = 0.25  # of the run's error. A wider stand-in would make the band needlessly wide.
# Of the solution's range. Grids that differ by more have not found the solution, as at a blow-up or in chaos.
TRUSTED = 0.04


def finer_band(
    run: Run, error_of: Callable[[Band], Array], seed: np.random.SeedSequence, progress: bool | None
) -> Band:
    """Return a band whose width is an estimate. `error_of(band)` gives the run's error (d,) against its centre."""
    # RK is the more accurate, but an equation that needs IE may be too stiff for it on any grid.
    scheme = IE if run.scheme == IE else RK
    most_steps = min(check.MAX_STEPS, MAX_GRID // run.d)
    first_steps = min(max(FIRST_PARTS * run.n, FIRST_STEPS), most_steps // 2)

    def solved(steps: int) -> tuple[Array, Array]:
        try:
            return moments(Run.of(run.problem, steps, scheme), PATHS, seed.spawn(1)[0], "Reference", progress)
        except SolverError as error:
            raise SolverError(f"The reference solution, which has a finer grid, failed. {error}") from error

    coarse = solved(first_steps)[0]
    radii: list[float] = []
    for doubling in range(1, DOUBLINGS + 1):
        steps = first_steps * 2**doubling
        band = _band_around(run, *solved(steps), coarse)
        rounding = summing_error(steps) * norm(band.y).max()
        trusted = TRUSTED * np.ptp(band.y, axis=1).sum() + rounding
        if band.radius <= min(SETTLED * error_of(band).sum() + rounding, trusted):
            return band
        radii.append(band.radius)
        has_stalled = len(radii) > LOOK_BACK and radii[-1] > STALLED * radii[-1 - LOOK_BACK]
        if has_stalled or 2 * steps > most_steps:
            break
        coarse = band.y
    if band.radius <= trusted:
        return band
    time = band.t[np.argmin(norm(band.width) <= trusted)]
    raise SolverError(
        f"The solution cannot be followed past t = {time:.6g}: there, runs of {steps:,} and {steps // 2:,} steps still "
        f"differ by over {TRUSTED:.0%} of its range. End t_span before that time, or use a larger n."
    )


@np.errstate(all="ignore")  # an unstable run gets a width that is not finite, and so is not trusted
def _band_around(run: Run, fine: Array, deviation: Array, coarse: Array) -> Band:
    t = np.linspace(*run.problem.t_span, fine.shape[1])
    # The sums are formed in place, because a fine grid can fill much of the memory.
    width = np.repeat(coarse, 2, axis=1)[:, :-1]
    width[:, 1::2] += np.diff(coarse) / 2
    width -= fine
    np.abs(width, out=width)
    width *= 2  # at order 1 the mean has moved by just the error that remains, and at order 1/2 by less
    deviation *= STANDARD_ERRORS / np.sqrt(PATHS)
    width += deviation
    unseen = f"a pulse narrower than {abs(t[1] - t[0]):.2g}"
    return fitted_band(t, fine, width, Promise("fine-grid", "unknown", unseen, ""))
