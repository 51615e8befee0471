"""The asymptotic band: a radius from the limit law, which is derived but not proved."""

import numpy as np

from . import _checks as check
from ._calibrated import noise_clause
from ._estimate import ceil, require_paths
from ._expansion import TRIALS, checked_expansion
from ._gaussian import default_paths, largest_errors
from ._problem import norm
from ._region import rounding
from ._run import Run


def asymptotic_radius(run: Run, eps: float, paths: int | None, seed: np.random.SeedSequence) -> tuple[float, str]:
    """Return a radius and its guarantee: the law's quantile, plus the most that real runs strayed from the law.

    Without that margin, a scheme that is hardly random would miss every time that the law fell a little short.
    """
    paths = default_paths(eps) if paths is None else check.count("paths", paths, check.MAX_PATHS)
    require_paths(paths, eps)
    law, gap = checked_expansion(run, seed)
    target, rank = law.target, min(ceil((paths + 1) * (1 - eps)), paths)
    between = float(norm(np.diff(target.z, 2)).max()) / 2 + rounding(run.t, target.knots.T)
    margin = gap + float(target.slack.max()) + (target.margin if run.problem.exact is None else between)
    guarantee = (
        f"The band contains the solution with probability about {100 * (1 - eps):.10g}% {noise_clause(run)}, "
        f"if n is large and f is smooth, with no feature narrower than {abs(run.h) / target.parts:.2g} in t: "
        "the radius is a quantile of the limit law, which is derived but not proved, plus an estimated margin "
        f"({margin:.2g}, for the times between knots and the law's distance from {TRIALS} real runs)"
        f"{'; it does not cover a systematic error in f' if run.delta > 0 else ''}."
    )
    errors = largest_errors(law, paths, "knots", seed.spawn(1)[0])
    return float(np.sort(errors)[rank - 1]) + margin, guarantee
