"""The paper's experiment: its four tables of ξ̂, and two more for implicit Euler. `make tables` runs this file."""

import argparse
import csv
import math
import os
import sys
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from . import problems
from ._errors import sample_errors
from ._estimate import Estimate

DATA = Path(__file__).parents[2] / "book" / "data"
EPS, PATHS = 0.05, 100_000  # as in the paper
COLUMNS = ["scheme", "problem", "n", "delta", "paths", "xi_hat", "low", "high"]


@dataclass(frozen=True)
class Cell:
    """One setting of the experiment, and what the paper prints for it."""

    scheme: str
    problem: str
    n: int
    rule: str  # for δ: a number, or a power such as n^-1.5
    printed: str = ""

    @property
    def key(self) -> str:
        """The cell's name, which also seeds it."""
        return f"{self.scheme},{self.problem},{self.n},{self.rule}"

    @property
    def delta(self) -> float:
        """The level of the noise."""
        return float(self.n ** float(self.rule[2:]) if self.rule.startswith("n^") else self.rule)

    @property
    def value(self) -> float:
        """The printed number."""
        return float(self.printed)

    @property
    def half_digit(self) -> float:
        """What rounding to the printed digits may have cost."""
        return 0.5 / float(10 ** len(self.printed.partition(".")[2]))

    def compute(self, paths: int = PATHS, **options: Any) -> Estimate:
        """Estimate ξ̂ as the tables match it: on the knots, from the exact start, under uniform noise."""
        problem, seed = getattr(problems, self.problem), zlib.crc32(self.key.encode())
        options |= {"scheme": self.scheme, "delta": self.delta, "rng": seed, "progress": False}
        return sample_errors(problem, self.n, paths=paths, sup="knots", **options).xi(EPS)

    def disagreement(self, ours: Estimate, paths: int = PATHS) -> float:
        """How many standard errors, the paper's and ours combined, lie between the two beyond rounding."""
        gap = abs(ours.value - self.value) - self.half_digit
        standard_error = (ours.high - ours.low) / (2 * 1.96) * math.sqrt(1 + paths / PATHS)
        return 0.0 if gap <= 0 else gap / standard_error if standard_error > 0 else math.inf


def paper() -> list[Cell]:
    """The 216 printed cells."""
    rows = _read(DATA / "paper_tables.csv")
    return [Cell(row["scheme"], row["problem"], int(row["n"]), row["delta"], row["xi_hat"]) for row in rows]


def all_cells() -> list[Cell]:
    """The paper's cells, then the settings of explicit Euler again for implicit Euler."""
    cells = paper()
    return cells + [replace(cell, scheme="IE", printed="") for cell in cells if cell.scheme == "EE"]


def ours(file: Path = DATA / "our_tables.csv") -> dict[Cell, Estimate]:
    """What `make tables` wrote."""
    cells = {cell.key: cell for cell in all_cells()}
    return {cells[_key(row)]: Estimate(*(float(row[name]) for name in COLUMNS[-3:])) for row in _read(file)}


def recompute(cells: list[Cell], file: Path, paths: int = PATHS, **options: Any) -> None:
    """Compute cells into `file`, which changes only at the end. Until then they are kept beside it, for a rerun."""
    unfinished = file.with_suffix(".unfinished")
    rows = [row for row in _read(unfinished) if row["paths"] == str(paths)] if unfinished.exists() else []
    lines = {_key(row): ",".join(row.values()) for row in rows}
    work = {"total": sum(cell.n for cell in cells), "initial": sum(cell.n for cell in cells if cell.key in lines)}
    layout = "{desc}{percentage:3.0f}% {bar} {elapsed}, {remaining} to go"
    with tqdm(total=work["total"], initial=work["initial"], bar_format=layout) as bar:
        for cell in cells:
            if cell.key not in lines:
                bar.set_description(f"{cell.key:20}")
                xi = cell.compute(paths, **options)
                lines[cell.key] = f"{cell.key},{paths},{xi.value:.6g},{xi.low:.6g},{xi.high:.6g}"
                _write(unfinished, list(lines.values()))
                bar.update(cell.n)
    _write(file, [lines[cell.key] for cell in cells])
    unfinished.unlink()


def _key(row: dict[str, str]) -> str:
    return ",".join(row[name] for name in COLUMNS[:4])


def _read(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text().splitlines()))


def _write(file: Path, lines: list[str]) -> None:
    """Replace a file in one move, so that an interrupt never leaves half of it."""
    draft = file.with_suffix(".draft")
    draft.write_text("\n".join([",".join(COLUMNS), *lines]) + "\n")
    draft.replace(file)


def main() -> None:
    """Recompute every table, and fail if a cell disagrees with the paper."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", default="numba", choices=["numba", "numpy"])
    file = DATA / "our_tables.csv"
    try:
        recompute(all_cells(), file, engine=parser.parse_args().engine, workers=os.cpu_count() or 1)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished cells are kept: run the command again to go on.")
    worst, key = max((cell.disagreement(xi), cell.key) for cell, xi in ours(file).items() if cell.printed)
    print(f"Wrote {file.name}. Farthest from the paper: {key}, by {worst:.1f} standard errors beyond rounding.")
    if worst > 3.5:
        sys.exit("That is more than the 3.5 allowed.")


if __name__ == "__main__":
    main()
