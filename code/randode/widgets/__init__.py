"""Live figures for any `Problem`. Make one the last expression of a notebook cell.

A keyword sets where each control starts. Without a kernel the figure is a still, and on the
book's web pages the catalogue's problems are simulated in the browser.
"""

from ._band import band
from ._convergence import convergence
from ._exceptional_set import exceptional_set
from ._step import step

__all__ = ["band", "convergence", "exceptional_set", "step"]
