"""A Sphinx extension for what _config.yml cannot say: links that depend on the repository's address."""

import os

from sphinx.application import Sphinx
from sphinx.config import Config


def link_repository(app: Sphinx, config: Config) -> None:
    """Add the Binder and source buttons if the repository has an address."""
    options = config.html_theme_options
    url = options.get("repository_url") or os.environ.get("REPOSITORY_URL", "")
    options.update(repository_url=url, use_repository_button=bool(url), use_source_button=bool(url))
    options["launch_buttons"] = (
        {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"} if url else {}
    )


def drop_thebe(app: Sphinx) -> None:
    """Thebe is never used here, but Jupyter Book loads it, and its script then fails on every page."""
    for listeners in app.events.listeners.values():
        listeners[:] = [each for each in listeners if not each.handler.__module__.startswith("sphinx_thebe")]
    app.registry.css_files[:] = [each for each in app.registry.css_files if "thebe" not in each[0]]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("config-inited", link_repository)
    drop_thebe(app)
    return {"parallel_read_safe": True}
