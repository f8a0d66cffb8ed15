"""Figures and tables, which show themselves in a notebook."""

import html
import os
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from ._messages import DataError, UsageError


def _save(path: str | os.PathLike[str], by_ending: dict[str, bytes]) -> None:
    ending = Path(path).suffix.lower()
    if ending not in by_ending:
        raise UsageError(f"{path} must end in {' or '.join(by_ending)}")
    try:
        Path(path).write_bytes(by_ending[ending])
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from error


@dataclass(frozen=True, repr=False)
class Figure:
    """A finished figure, as vectors with its text in outlines."""

    description: str
    svg: str
    pdf: bytes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as `.pdf` or `.svg`."""
        _save(path, {".pdf": self.pdf, ".svg": self.svg.encode()})

    def __repr__(self) -> str:
        return f"<Figure: {self.description}>"

    def _repr_svg_(self) -> str:
        # A notebook may put every figure into one document, where like ids would clash.
        start = f"f{zlib.crc32(self.svg.encode()):x}-"
        return re.sub(r'( id="|href="#|"url\(#)', rf"\g<1>{start}", self.svg)


@dataclass(frozen=True, repr=False)
class Table:
    """A finished table. Its cells are plain text, and it has no rows if it does not apply."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    latex: str
    csv: str
    markdown: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as `.tex`, `.csv` or `.md`."""
        texts = {".tex": self.latex, ".csv": self.csv, ".md": self.markdown}
        _save(path, {ending: text.encode() for ending, text in texts.items()})

    def __repr__(self) -> str:
        return self.markdown

    def _repr_html_(self) -> str:
        def each(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows = "".join(f"<tr>{each('td', row)}</tr>" for row in self.rows)
        table = (
            f"<table><thead><tr>{each('th', self.header)}</tr></thead><tbody>{rows}</tbody></table>"
        )
        # The classes keep MathJax from reading a name with dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{each("p", [self.caption])}'
            f"{table if self.rows else ''}{each('p', self.notes)}</div>"
        )
