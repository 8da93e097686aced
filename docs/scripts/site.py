"""What Sphinx needs beyond plain Markdown: the menu, the pages of the API reference, and a front door.

The pages hold no markup of Sphinx's own, so that they also read well on a git host.
"""

import importlib
import inspect
import re
from collections import defaultdict
from pathlib import Path

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

from docs.scripts.public import PACKAGES, exported, results

REFERENCE = Path(__file__).parents[1] / "api"
_ENTRY = re.compile(r"^(?:\| |- |\d\. )\[([^]]+)\]\(([\w./-]+)\.md\)", re.MULTILINE)
_REMOTE = re.compile(r"""(\bsrc=|<link[^>]+href=|url\(|@import )["']?(https?:)?//[^"')]*""")
# Under Returns we write a sentence, which would otherwise be taken for a list of types.
_STYLE = Config(
    napoleon_use_param=False, napoleon_custom_sections=["Returns", ("Attributes", "params_style")]
)
_FRONT_DOOR = """<!doctype html><meta charset="utf-8"><title>fractolab</title>
<meta http-equiv="refresh" content="0; url=docs/README.html"><a href="docs/README.html">The manual</a>
"""


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _write_reference)
    app.connect("source-read", _add_menu)
    app.connect("autodoc-process-docstring", _convert_docstring)
    app.connect("build-finished", _write_front_door)
    for kind in ("console", "csv"):
        app.add_lexer(kind, TextLexer)
    app.connect("build-finished", _check_offline)
    app.add_transform(_LinkNames)
    return {"parallel_read_safe": True}


def _add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """A README lists its pages, each at the start of a row. A page that none lists fails the build."""
    if page == app.config.root_doc:
        for part in source[0].split("\n## ")[1:]:
            source[0] += _menu(_listed(part), part.partition("\n")[0])
    elif page.endswith("/README"):
        source[0] += _menu(_listed(source[0]))
    elif page == "docs/api":
        source[0] += _menu([f"api/{package}" for package in PACKAGES])


def _listed(text: str) -> list[str]:
    return [f"{title} <{page}>" for title, page in _ENTRY.findall(text)]


def _menu(entries: list[str], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""]) if entries else ""


def _write_reference(app: Sphinx) -> None:
    REFERENCE.mkdir(exist_ok=True)
    for package in PACKAGES:
        path, text = REFERENCE / f"{package}.rst", _reference(package)
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")


def _reference(package: str) -> str:
    """A package's page, with a section for each of its subfolders."""
    topics, constants = defaultdict(list), []
    for name, item in exported(package).items():
        if inspect.isfunction(item):
            topics[_topic(item, package)].append(f".. autofunction:: {package}.{name}\n")
        elif inspect.isclass(item):
            topics[_topic(item, package)].append(
                f".. autoclass:: {package}.{name}\n   :members:\n{_inherited(item, package)}"
            )
        else:
            constants.append(f"`{name}`")
    for kind in results(package):
        topics[_topic(kind, package)].append(
            f".. autoclass:: {kind.__module__}.{kind.__name__}\n   :members:\n"
        )
    lines = [package, "=" * len(package), "", _summary(package), ""]
    lines += [f"To run an example, first type `import numpy as np` and `from {package} import *`.", ""]
    if constants:
        lines += [f"Beside what follows, it has {', '.join(constants)}.", ""]
    for topic, entries in sorted(topics.items()):
        title = topic.rpartition(".")[2].capitalize()
        lines += [title, "-" * len(title), "", _summary(topic), "", *entries]
    return "\n".join(lines)


def _inherited(kind: type, package: str) -> str:
    base = next((base for base in kind.__mro__[1:] if base in exported(package).values()), None)
    return (
        f"\n   See also :class:`~{package}.{base.__name__}`, whose arguments it takes too.\n" if base else ""
    )


def _topic(item: object, package: str) -> str:
    return ".".join(item.__module__.split(".")[: package.count(".") + 2])


def _summary(module: str) -> str:
    return (inspect.getdoc(importlib.import_module(module)) or "").partition("\n\n")[0]


def _convert_docstring(
    app: Sphinx, what: str, name: str, item: object, options: object, lines: list[str]
) -> None:
    """From NumPy's style. A property's is a plain sentence, in which a colon would be taken to end a type."""
    if what != "property":
        lines[:] = NumpyDocstring(lines, _STYLE, app, what, name).lines()


class _LinkNames(SphinxTransform):
    """On the API's first page, each public name leads to its entry."""

    default_priority = 5

    def apply(self) -> None:
        if self.env.docname != "docs/api":
            return
        homes = {
            name: package
            for package in PACKAGES
            for name, item in exported(package).items()
            if callable(item)
        }
        for node in list(self.document.findall(nodes.literal)):
            if (name := node.astext()) in homes:
                target = {"refdomain": "py", "reftype": "obj", "reftarget": f"{homes[name]}.{name}"}
                node.replace_self(addnodes.pending_xref("", node.deepcopy(), refwarn=True, **target))


def _check_offline(app: Sphinx, error: Exception | None) -> None:
    for path in (*app.outdir.rglob("*.html"), *app.outdir.rglob("*.css")):
        if remote := _REMOTE.search(path.read_text("utf-8")):
            logging.getLogger(__name__).warning("%s would fetch from a host: %s", path.name, remote[0])


def _write_front_door(app: Sphinx, error: Exception | None) -> None:
    if not error:
        (app.outdir / "index.html").write_text(_FRONT_DOOR, "utf-8")
