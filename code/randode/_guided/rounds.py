"""Make a guide, measure its error, and mend it, until the band is as narrow as was asked."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._checks import DOUBLE, Array, SolverError, require_deterministic
from .._paper import Band, Promise, fitted_band
from .cells import CELLS, Cells, measure
from .collocation import Tolerance
from .guide import Guide
from .job import Job, miss_chance, sample_density
from .samples import sample, sample_counts
from .solver import NoGuide, Path
from .width import Width

Curve = Callable[[Array], Array]  # from the reader's times (m,) to states (d, m)

MAX_ROUNDS = 16
MAX_KEPT_VALUES = 2**22  # in the cells' matrices. Beyond this they are computed twice rather than kept.

# The ranges of many steps add up, so the solver starts at this share of the accuracy that is wanted.
HEAD_START = 1e-3
LOOSEST_RTOL = 1e-7  # a looser guide is hardly cheaper, and its steps are too long to freeze J on
LEAST_RTOL = 2e-16
FIRST_SIZE = 1e-3  # of the largest start value: a guess at the size of a component that starts at zero
AIM = 0.2  # of the wanted width, for a tighter guide. The width follows the tolerance only roughly.
BOLDEST = 1e-30  # the most that one round tightens
DEEPER = 1e-12
PROGRESS = 0.5  # a tighter guide that does not bring the width down to this share has met the rounding

# Terms of order e² are left out. That is trusted up to this share of each component's size.
LINEAR_REACH = 1e-3


@dataclass(frozen=True, eq=False)
class Attempt:
    """One round's guide, and its width."""

    guide: Guide
    tolerance: Tolerance
    stops: list[float]
    knots: Array  # (n+1,)
    width: Array  # (d, n+1)
    wanted: Array  # the largest half-width that would do, (d,)
    reach: Array  # the width up to which the error's equation counts as linear, (d,)
    outliers: list[float]  # the times of kicks that were out of range. With any, the width is no band's.
    stall: SolverError | None = None  # what stopped a tighter guide

    @property
    def excess(self) -> float:
        """How many times too wide the band is. A width of 0 meets even a wish for 0."""
        widest = self.width.max(axis=1)
        return float(np.where(widest == 0, 0.0, widest / np.minimum(self.wanted, self.reach)).max())

    @property
    def is_lost(self) -> bool:
        """Whether the width is so large that it is only a rough estimate."""
        return bool((self.width > self.reach[:, None]).any())

    def band(self, job: Job, promise: Promise) -> Band:
        """Return the band around the guide."""
        curve = self.guide.cut_at(self.knots, job.direction)
        return fitted_band(curve.x, curve(curve.x).T, self.width, promise, curve)


def best_attempt(job: Job, accuracy: float, wanted: Callable[[Curve, Array], Array]) -> Attempt:
    """Return the first attempt that is within `wanted(centre, sizes)`, or else the narrowest. It has no outliers.

    `accuracy` is a first guess of the relative accuracy that this takes.
    """
    tolerance = _first_tolerance(job.problem.y0, accuracy)
    stops = sorted(job.breaks.tolist())
    too_wide: Attempt | None = None  # the last attempt, if it only lacked accuracy
    draws = 0
    for rounds_left in reversed(range(MAX_ROUNDS)):
        stall = None
        try:
            guide, tolerance = _make_guide_with_care(job, tolerance, stops)
        except NoGuide as error:
            if too_wide is None:
                raise
            guide = too_wide.guide
            tolerance = too_wide.tolerance
            stall = error
        this = _Round(job, guide, tolerance, stops, wanted, miss_chance(job.eps, draws + 1))
        # The ranges give most of the width. So a guide that is too loose is known before any sample is spent on it.
        attempt = this.attempt(is_sampled=False)
        is_last = stall is not None or not rounds_left or _is_exhausted(attempt, too_wide)
        if not attempt.outliers and (attempt.excess <= 1 or is_last):
            draws += 1
            attempt = this.attempt(is_sampled=True)
            if not attempt.outliers and (attempt.excess <= 1 or is_last):
                return replace(attempt, stall=stall)
        if attempt.outliers:
            stops = sorted({*stops, *attempt.outliers})
            too_wide = None
        elif _was_guessed_too_large(attempt):
            tolerance = replace(tolerance, first_size=np.minimum(tolerance.first_size, guide.unit))
            too_wide = None
        else:
            tolerance = _tighter(attempt)
            too_wide = attempt
    raise NoGuide(
        f"After {MAX_ROUNDS} rounds the samples still find pulses of f that the solver steps over, as at "
        f"{job.when(attempt.outliers[0])}. Pass their times as breaks, or use a smaller resolution or confidence_band."
    )


def _make_guide_with_care(job: Job, tolerance: Tolerance, stops: list[float]) -> tuple[Guide, Tolerance]:
    """An error that takes a tiny component below zero can look like a blow-up. So a failure is tried again, deeper."""
    try:
        return _make_guide(job, tolerance, stops), tolerance
    except NoGuide:
        raise
    except SolverError:
        deeper = replace(tolerance, depth=DEEPER * tolerance.depth)
        with suppress(SolverError):  # the first failure is the one to report
            return _make_guide(job, deeper, stops), deeper
        raise


def _make_guide(job: Job, tolerance: Tolerance, stops: list[float]) -> Guide:
    path = Path(job, tolerance, job.start, job.problem.y0)
    try:
        path.follow(stops, job.end)
    finally:
        # An f with a memory or with randomness can make the solver fail in any way, and is then the cause to report.
        if path.steps:
            times = job.direction * np.array([*(step.t for step in path.steps), path.t])
            states = np.array([*(step.y for step in path.steps), path.y]).T
            require_deterministic(job.problem, times, states, job.first_answers)
    return path.guide()


class _Round:
    """A guide with its cells."""

    def __init__(
        self,
        job: Job,
        guide: Guide,
        tolerance: Tolerance,
        stops: list[float],
        wanted: Callable[[Curve, Array], Array],
        chance: float,
    ) -> None:
        self.job = job
        self.guide = guide
        self.tolerance = tolerance
        self.stops = stops
        self.chance = chance
        self.wanted = wanted(lambda t: guide.curve(job.direction * t).T, guide.size)
        is_small = CELLS * guide.sizes.size * guide.size.size <= MAX_KEPT_VALUES
        self._kept = list(measure(job, guide, tolerance)) if is_small else []

    def attempt(self, is_sampled: bool) -> Attempt:
        """Return the width with fresh random samples, or what it would be if their means were zero."""
        density = sample_density(self.job.resolution, self.chance)
        width = Width(self.guide, self.chance)
        outliers = []
        batches: Iterable[Cells] = self._kept or measure(self.job, self.guide, self.tolerance)
        for cells in batches:
            means, met = sample(self.job, self.guide, cells, density) if is_sampled else (0 * cells.reach, [])
            width.add(cells, means, sample_counts(cells, density))
            outliers += cells.outliers + met
            self.job.tick(cells.start.size // CELLS)
        reach = _linear_reach(self.guide.size, self.wanted)
        return Attempt(self.guide, self.tolerance, self.stops, *width.at_knots(reach), self.wanted, reach, outliers)


def _linear_reach(size: Array, wanted: Array) -> Array:
    """A component that is within rounding or tolerance of zero has no size of its own, and borrows the largest."""
    is_nil = size <= np.maximum(wanted, DOUBLE / LINEAR_REACH * size.max())
    return np.where(is_nil, np.maximum(LINEAR_REACH * size.max(), wanted), LINEAR_REACH * size)


def _first_tolerance(y0: Array, accuracy: float) -> Tolerance:
    first_size = np.where(y0 == 0, FIRST_SIZE * (np.abs(y0).max() or 1.0), np.abs(y0))
    return Tolerance(min(max(HEAD_START * accuracy, LEAST_RTOL), LOOSEST_RTOL), 1.0, first_size)


def _was_guessed_too_large(attempt: Attempt) -> bool:
    """Tell whether a component is too wide, and far smaller than the solver took it to be."""
    is_too_wide = attempt.width.max(axis=1) > attempt.wanted
    return bool((is_too_wide & (attempt.guide.unit < FIRST_SIZE * attempt.tolerance.first_size)).any())


def _tighter(attempt: Attempt) -> Tolerance:
    old = attempt.tolerance
    factor = max(AIM / attempt.excess, BOLDEST)
    return replace(old, rtol=max(factor * old.rtol, LEAST_RTOL), depth=factor * old.depth)


def _is_exhausted(attempt: Attempt, before: Attempt | None) -> bool:
    """Tell whether a tighter guide is pointless."""
    if before is None:
        return False
    if attempt.tolerance.rtol == LEAST_RTOL:
        return attempt.tolerance.depth < AIM or not attempt.excess < PROGRESS * before.excess
    return not attempt.excess < PROGRESS * before.excess and not attempt.is_lost
