"""Gather one error from each path, by either engine, however the blocks of paths are shared out."""

import importlib.util
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from . import _checks as check
from . import _workers
from ._checks import Array
from ._probe import Probe
from ._progress import Tick, progress_bar, ticking
from ._run import Block, Run, blocks, march
from ._target import Target, sup_distance
from ._workers import Sampler
from .schemes import EE, IE, RK

MAX_WORKERS = 1024
MAX_COMPILED_DIMENSION = 64


@dataclass(frozen=True)
class Plan:
    """Which engine runs the paths, and where. Build one with `Plan.of`."""

    compiled: bool = False
    pool: Executor | int = 1  # the caller's executor, or a number of threads

    @classmethod
    def of(
        cls, run: Run, engine: str = "numpy", workers: int | None = None, executor: Executor | None = None
    ) -> "Plan":
        """Check a reader's arguments, before any time is spent on a reference solution."""
        engine = check.choice("engine", engine, ("numpy", "numba"))
        if not (executor is None or isinstance(executor, Executor)):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {executor!r}. "
                "For a Dask client, pass client.get_executor()."
            )
        if executor is not None and workers is not None:
            raise ValueError("Give workers or executor, not both: an executor has its own workers.")
        if engine == "numba":
            _require_compilable(run)
        threads = 1 if workers is None else check.count("workers", workers, MAX_WORKERS)
        return cls(engine == "numba", threads if executor is None else executor)


def _require_compilable(run: Run) -> None:
    if importlib.util.find_spec("numba") is None:
        raise ImportError('engine="numba" needs Numba. Run `pip install numba`, or use engine="numpy".')
    for refused, what in [
        (run.scheme not in (EE, IE, RK), 'a scheme other than "EE", "IE" and "RK"'),
        (callable(run.noise) and run.delta > 0, 'a noise function, only "uniform" and "bias"'),
        (run.d > MAX_COMPILED_DIMENSION, f"a system of more than {MAX_COMPILED_DIMENSION} equations"),
    ]:
        if refused:
            raise ValueError(f'engine="numba" cannot run {what}. Use engine="numpy".')


def sample(
    run: Run,
    target: Target,
    paths: int,
    seed: np.random.SeedSequence,
    progress: bool | None = None,
    plan: Plan = Plan(),
) -> Array:
    """Return the distances of independent paths from the target."""
    todo = blocks(paths, seed, run.d)
    pool = min(plan.pool, len(todo)) if isinstance(plan.pool, int) else plan.pool
    if isinstance(pool, int | ThreadPoolExecutor):
        gather = partial(_workers.on_threads, pool, _sampler(run, target, plan.compiled, shared=pool != 1))
    else:
        bare = replace(run, problem=replace(run.problem, exact=None, bounds=None))  # these need not travel
        job = partial(_on_worker, bare, Target(target.z, target.parts), plan.compiled, Probe.of(run, target))
        gather = partial(_workers.on_executor, pool, job, run)
    with progress_bar("Sampling", run, paths, progress, hint=not plan.compiled) as tick:
        return gather(todo, tick)


def _sampler(run: Run, target: Target, compiled: bool, shared: bool) -> Sampler:
    """Return an engine's function of one block. If it is `shared`, several threads may call it at once."""
    if compiled:
        from ._compiled.engine import Engine

        return Engine(run, target)

    def with_numpy(block: Block, tick: Tick) -> Array:
        states = march(_workers.thread_safe(run, tick) if shared else run, block)
        return sup_distance(ticking(states, tick), target)

    return with_numpy


def _on_worker(run: Run, target: Target, compiled: bool, probe: Probe, block: Block) -> Array:
    """Run one block in another process, once it is clear that f is the same function there."""
    with _workers.TURN:
        if not probe.agrees(Probe.of(run, target).slopes):
            raise ValueError(
                "f gives other values on a worker than here. Either it draws random numbers (use delta= and noise= "
                "for that), or it reads a global of another module that differs there (pass the value in args=)."
            )
        sampler = _sampler(run, target, compiled, shared=True)
    return sampler(block, lambda steps: None)
