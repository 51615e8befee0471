"""Share out blocks of paths, and gather one error from each path."""

import numpy as np

from ._checks import Array
from ._progress import progress_bar, ticking
from ._run import Run, blocks, march
from ._target import Target, sup_distance


def sample(run: Run, target: Target, paths: int, seed: np.random.SeedSequence, progress: bool | None = None) -> Array:
    """Return the distances of independent paths from the target."""
    with progress_bar("Sampling", run, paths, progress) as tick:
        return np.concatenate([sup_distance(ticking(march(run, block), tick), target) for block in blocks(paths, seed)])
