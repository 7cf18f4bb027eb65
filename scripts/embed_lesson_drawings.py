"""Put the manual's drawings into the lessons. Run it after `scripts.draw_diagrams`.

A Markdown cell whose metadata has {"drawing": {"file": ..., "alt": ...}} becomes that picture of docs/images, as a data
URI: the server offers no file beside a notebook, the wheel has no docs, and JupyterLab refuses SVG as an attachment.
"""

from base64 import b64encode
from html import escape
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]


def picture(file, alt):
    # As text, so that a checkout with other line ends gives the same bytes.
    data = b64encode((ROOT / "docs" / "images" / file).read_text(encoding="utf-8").encode()).decode()
    return f'<div class="wb-drawing"><img alt="{escape(alt)}" src="data:image/svg+xml;base64,{data}"></div>'


def main():
    for path in sorted((ROOT / "notebooks" / "lessons").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if "drawing" in cell.metadata:
                cell.source = picture(**cell.metadata.drawing)
        nbformat.write(notebook, path)


if __name__ == "__main__":
    main()
