"""A progress bar that appears only when a run turns out to be long."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from tqdm import tqdm

from ._checks import Array
from ._run import Run

Tick: TypeAlias = Callable[[int], object]  # reports so many more steps, summed over paths

PATIENCE = 2.0  # seconds


@contextmanager
def progress_bar(label: str, run: Run, paths: int, show: bool | None = None, hint: bool = True) -> Iterator[Tick]:
    """Show a bar at once (True), never (False), or after a wait (None). `hint` advises on a slow f."""
    if not (show is None or isinstance(show, bool)):
        raise TypeError(f"progress must be True, False or None, not {show!r}.")
    # Leaving `disable` out lets the environment variable TQDM_DISABLE decide.
    options: dict[str, Any] = {"delay": PATIENCE, "leave": False} if show is None else {"disable": not show}
    if hint and paths > 1 and not run.problem.vectorized:
        options["postfix"] = "f is called path by path: try vectorized=True"
    with tqdm(desc=label, total=(run.n + 1) * paths, unit="step", unit_scale=True, **options) as bar:
        yield bar.update


def ticking(states: Iterable[Array], tick: Tick) -> Iterator[Array]:
    """Pass on the values at each knot, and report them."""
    for y in states:
        tick(y.shape[1])
        yield y
