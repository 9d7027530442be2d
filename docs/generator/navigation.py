"""Makes the site's navigation from the headings and links of index.md. Sphinx warns of a page that is not in it."""

import re

from sphinx.application import Sphinx

_SECTION = re.compile(r"^###? ([^\n]+)\n(.*?)(?=^###? |\Z)", re.MULTILINE | re.DOTALL)
_LINK_TO_PAGE = re.compile(r"\[([^\]]+)\]\(([\w/-]+)\.md\)")


def _toctree(heading: str, text: str) -> str:
    entries = [f"{title} <{page}>" for title, page in _LINK_TO_PAGE.findall(text)]
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {heading}", "", *entries, "```", ""])


def _add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        toctrees = [
            _toctree(heading, text)
            for heading, text in _SECTION.findall(source[0])
            if _LINK_TO_PAGE.search(text)
        ]
        source[0] += "".join(toctrees)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_navigation)
