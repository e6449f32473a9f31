"""A Sphinx extension that adds the menu, the docstrings and the notebooks to the plain pages."""

import os
import re
from dataclasses import is_dataclass
from pathlib import Path

import nbformat
from docutils import nodes
from notebooks import notebook_of, study_of

import ot_crackwave as cw
from ot_crackwave import plots

PAGE_LINK = re.compile(r"\[([^\[\]]+)\]\(([^)#:]+\.md)\)")
# Of a model's methods, only those that the manual describes are public.
SHARED = (
    ("parameters", "property"),
    ("output_units", "property"),
    ("own_inputs", "property"),
    ("evaluate", "method"),
    ("with_changes", "method"),
    ("bounds", "method"),
)
OWN_METHODS = (
    "assemble",
    "element_stiffness",
    "frequency_response",
    "history",
    "influence_line",
    "intact",
    "linear_system",
    "mode_shapes",
    "reference_cracks",
    "spectral_moments",
    "stress_blocks",
    "throw_off_stiffness",
    "time_history",
)


def toctree(entries, caption=""):
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def menu(contents):
    """A group for each heading of the contents, with the first link of each item of its list."""
    groups = []
    for section in contents.split("\n## ")[1:]:
        caption, *lines = section.splitlines()
        links = [PAGE_LINK.search(line) for line in lines if line.startswith("- ")]
        groups.append(toctree([f"{link[1]} <{link[2]}>" for link in links], caption))
    return "".join(groups)


def directive(module, name):
    value, path = getattr(module, name), f"{module.__name__}.{name}"
    if not isinstance(value, type):
        return f".. autofunction:: {path}"
    lines = [f".. autoclass:: {path}()"]  # its docstring lists its keywords
    if is_dataclass(value):
        lines += [":members:", ":undoc-members:"]
    elif methods := [method for method in OWN_METHODS if hasattr(value, method)]:
        lines += [f":members: {', '.join(methods)}"]
    return "\n   ".join(lines)


def section(heading, directives):
    return "\n\n".join(["", f"## {heading}", "```{eval-rst}", *directives, "```"])


def with_docstrings(text):
    def link(match):
        return f"{{py:obj}}`~ot_crackwave.{match[1]}`" if match[1] in cw.__all__ else match[0]

    def directives(module):
        return [directive(module, name) for name in sorted(module.__all__, key=str.lower)]

    shared = [f".. auto{kind}:: ot_crackwave.models.model.Model.{name}" for name, kind in SHARED]
    return (
        re.sub(r"`(\w+)`", link, text)
        + section("What every model has", shared)
        + section("Models, functions and results", directives(cw))
        + section("Figures", directives(plots))
    )


def notebook_link(app, page):
    """Writes the page's notebook beside Sphinx's own working files, and links to it."""
    file = Path(app.doctreedir) / "notebooks" / f"{page.stem}.ipynb"
    file.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook_of(page), file)
    path = Path(os.path.relpath(file, page.parent)).as_posix()
    return f"{{download}}`Download this example as a notebook <{path}>`"


def complete_page(app, name, source):
    text = source[0]
    if name == "docs/index":
        text += menu(text)
    elif name == "docs/examples":
        text += toctree([target for _, target in PAGE_LINK.findall(text) if "/jobs/" in target])
    elif name == "docs/api":
        text = with_docstrings(text)
    elif name.startswith("studies/jobs/"):
        page = Path(app.env.doc2path(name))
        title, _, body = text.partition("\n")
        study = f"## The study\n\n```toml\n{study_of(page)}```\n"
        text = "\n".join([title, "", notebook_link(app, page), body, study])
    source[0] = text


def colons_for_dashes(app, doctree):
    """Sphinx sets " -- " after an argument's name, for the smart quotes that are switched off."""
    for text in list(doctree.findall(nodes.Text)):
        if text.startswith((" -- ", ") -- ")):
            text.parent.replace(text, nodes.Text(text.replace(" -- ", ": ", 1)))


def keep_colons(app, what, name, value, options, lines):
    """Napoleon takes what stands before a colon in an attribute's first line for its type."""
    if what in ("attribute", "property") and lines:
        lines.insert(0, r"\ ")  # an escaped space, which shows as nothing


def setup(app):
    app.connect("autodoc-process-docstring", keep_colons, priority=400)
    app.connect("doctree-read", colons_for_dashes)
    app.connect("source-read", complete_page)
    return {"parallel_read_safe": True}
