"""What the chapters share: the look of their figures, source listings, and tables."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from IPython.display import Markdown

from randode._style import COLOR, MARKER

__all__ = ["COLOR", "MARKER", "listing", "look", "table"]

# Start the notebook's backend first, or it would later reset what is chosen below.
plt.switch_backend(mpl.get_backend())
mpl.rcParams.update(
    {
        "figure.figsize": (7.5, 3.4),
        "figure.dpi": 120,
        "figure.constrained_layout.use": True,
        "font.size": 11,
        "axes.titlesize": 11,
        "axes.spines.top": False,
        "axes.spines.right": False,
        # The schemes own orange, green and blue. Anything else is drawn in these.
        "axes.prop_cycle": mpl.rcsetup.cycler(
            color=["#222222", "#AA4499", "#888888", "#997700"]
        ),
        "legend.frameon": False,
        "legend.fontsize": 10,
        "lines.markersize": 5,
    }
)


def look(scheme: str) -> dict[str, str]:
    """The colour and marker of "EE", "IE" or "RK", as keywords for `Axes.plot`."""
    return {"color": COLOR[scheme], "marker": MARKER[scheme]}


def listing(*functions: Callable[..., Any]) -> Markdown:
    """Show the very source that the library runs."""
    return Markdown(
        "```python\n" + "\n\n".join(map(inspect.getsource, functions)) + "```"
    )


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]]
) -> Markdown:
    """Show rows as a table. Floats get three significant digits; cells may hold $mathematics$."""

    def line(cells: Iterable[object]) -> str:
        return (
            "| "
            + " | ".join(
                f"{cell:.3g}" if isinstance(cell, float) else str(cell)
                for cell in cells
            )
            + " |"
        )

    return Markdown(
        "\n".join(
            [line(header), line("---" for _ in header), *map(line, rows)]
        )
    )
