"""Sphinx's settings for the manual. The pages stay plain Markdown, so whatever only the site needs is added here."""

import inspect
import re
from importlib import import_module

from sphinx.util.docutils import SphinxDirective
from sphinx.util.inspect import stringify_signature

import workbench

project = "Metasurface workbench"
release = workbench.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
# Aliases such as ArrayLike would be spelled out at length, and each docstring says what its arguments take.
autodoc_typehints = "none"
autosummary_generate = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_static_path = ["assets"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False

_NOTATION = re.compile(
    r"(?P<code>``.*?``|`[^`]*`|^:[^:]+:)"
    r"|\^\{(?P<power>[^}]+)\}"
    r"|(?<![a-z_]{2})_(?P<index>[a-z]|ii|ji)(?![a-z_])"
    r"|\||(?<= )\*(?=[, ])"
)


class PublicNames(SphinxDirective):
    """`.. public-names:: MODULE [PART ...]` lists and describes what MODULE exports from those parts of the package."""

    required_arguments = 1
    optional_arguments = 9

    def run(self):
        path, *parts = self.arguments
        module = import_module(path)
        homes = tuple(f"workbench.{part}" for part in parts or [""])
        members = {name: getattr(module, name) for name in module.__all__}
        roles = {
            name: "autoclass" if inspect.isclass(member) else "autofunction"
            for name, member in members.items()
            if callable(member) and member.__module__.startswith(homes)
            if module is workbench or member is not getattr(workbench, name, None)
        }
        lines = [f".. currentmodule:: {path}", "", ".. autosummary::", "   :nosignatures:", ""]
        lines += [f"   {name}" for name in roles]
        for name, role in roles.items():
            lines += ["", f".. {role}:: {name}", *["   :members:"] * (role == "autoclass")]
        return self.parse_text_to_nodes("\n".join(lines))


def add_navigation(app, name, source):
    """The sidebar is the front page's lists of pages, and the reference's list of its parts."""
    if name in ("index", "reference"):
        for section in re.split(r"^## ", source[0], flags=re.M):
            if pages := re.findall(r"^- \[([^]]+)\]\(([\w/-]+)\.(?:md|rst)\)", section, re.M):
                entries = [f"{title} <{page}>" for title, page in pages]
                caption = [f":caption: {section.splitlines()[0]}"] * (name == "index")
                source[0] += "\n".join(["", "```{toctree}", ":hidden:", *caption, *entries, "```", ""])


def typeset(app, kind, name, member, options, lines):
    """Docstrings write their maths for Shift-Tab, as |H_m| * e^{−jmφ}, which reStructuredText would misread."""

    def marked_up(found):
        if found["power"] or found["index"]:
            return rf"\ :{'sup' if found['power'] else 'sub'}:`{found['power'] or found['index']}`\ "
        return found["code"] or "\\" + found[0]

    for index, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[index] = _NOTATION.sub(marked_up, line)


def widget_signature(app, kind, name, member, options, signature, returned):
    """A widget's `__new__` takes anything, and hides the arguments of its `__init__`."""
    if kind == "class" and signature == "(*args, **kwargs)":
        arguments = list(inspect.signature(member.__init__).parameters.values())[1:]
        return stringify_signature(inspect.Signature(arguments), show_annotation=False), None
    return None


def setup(app):
    app.connect("autodoc-process-signature", widget_signature)
    app.add_directive("public-names", PublicNames)
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", typeset)
