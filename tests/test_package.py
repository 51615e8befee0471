"""The library as others install it: its README example, its public names, and its imports."""

import ast
import os
import re
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import randode
from randode import plots, widgets

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "code" / "randode"


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readme_example_draws_a_band_from_an_installed_copy(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(PACKAGE, source / "code" / "randode")
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    python("-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target", installed, source)
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    report = "import randode.widgets; print(randode.__file__, len(plt.gca().collections), sep='\\n')"
    environment = os.environ | {"PYTHONPATH": str(installed), "MPLBACKEND": "Agg"}
    origin, bands = python("-c", example + report, cwd=tmp_path, env=environment).splitlines()
    assert Path(origin).is_relative_to(installed)
    assert bands == "1"


def test_the_numerics_load_no_plotting_and_no_optional_package():
    loaded = python("-c", "import sys, randode; print(*sys.modules)").split()
    assert "randode" in loaded
    assert not {"matplotlib", "ipywidgets", "numba", "jax", "dask"} & set(loaded)


def test_imports_run_one_way():
    def imported(file):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                names = [node.module] if node.module else [alias.name for alias in node.names]
                yield from (file.parents[node.level - 1] / f"{name.replace('.', '/')}.py" for name in names)

    graph = {file: set(imported(file)) for file in PACKAGE.rglob("*.py")}
    order = [file.stem for file in TopologicalSorter(graph).static_order()]  # a cycle raises
    assert order.index("schemes") < order.index("_solver") < order.index("_bands")


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"auto\w+:: randode\.([\w.]+)", (ROOT / "book" / "api.md").read_text("utf-8")))
    figures = {f"{module.__name__[8:]}.{name}" for module in (plots, widgets) for name in module.__all__}
    assert listed == {*randode.__all__, *figures}
