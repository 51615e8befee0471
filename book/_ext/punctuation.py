"""A Sphinx extension that keeps a full stop or a comma on the line of the formula before it."""

from docutils import nodes
from sphinx.application import Sphinx


def glue(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Put each inline formula and the mark that follows it in a span that does not wrap."""
    for formula in list(doctree.findall(nodes.math)):
        parent, at = formula.parent, formula.parent.index(formula)
        after = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and after.startswith(tuple(".,;:?)")):
            glued = nodes.inline("", "", formula.deepcopy(), nodes.Text(after[0]), classes=["text-nowrap"])
            parent[at : at + 2] = [glued, nodes.Text(after[1:])]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("doctree-resolved", glue)
    return {"parallel_read_safe": True}
