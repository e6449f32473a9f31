"""Results as small tables in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


def html_table(rows: Iterable[tuple[str, object]], warnings: Sequence[str]) -> str:
    """A row for each name that has a value, and the warnings beneath."""
    body = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(_shown(value))}</td></tr>"
        for name, value in (*rows, *(("warning", warning) for warning in warnings))
        if value not in (None, "")
    )
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return " to ".join(map(_shown, value))
    if isinstance(value, float):
        return f"{value:.12g}" if 0.9995 < value < 1 else f"{value:.4g}"
    return str(value)
