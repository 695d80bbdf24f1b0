"""Read back the files that we write, and turn them into pages as a user would."""

import csv
import io
import re
import shutil
import subprocess
from html import unescape

import docx
import pytest

ENDINGS = "tex", "docx", "html", "md", "csv"


def cells(path):
    """A table's rows, as lists of plain text."""
    if path.suffix == ".docx":
        tables = docx.Document(path).tables
        rows = [[cell.text for cell in row.cells] for table in tables for row in table.rows]
    else:
        rows = _READERS[path.suffix](path.read_text("utf-8-sig"))
    return [[" ".join(cell.replace("−", "-").split()) for cell in row] for row in rows]


def _latex(text):
    text = re.sub(r"\\parbox\[.\]\{.*?\}\{.*?\\strut (.*?)\\strut\}", r"\1", text)
    for mark, meant in ("$-$", "-"), (r"\quad", ""), ("~", " "), (r"\%", "%"), (r"\_", "_"):
        text = text.replace(mark, meant)
    return [line[:-2].split(" & ") for line in text.splitlines() if line.endswith(r"\\")]


def _html(text):
    rows = re.findall(r"<tr.*?</tr>", text, re.DOTALL)
    found = (re.findall(r"<t[dh]\b.*?>(.*?)</t[dh]>", row, re.DOTALL) for row in rows)
    return [[unescape(cell) for cell in row] for row in found if len(row) > 1]


def _markdown(text):
    lines = (line for line in text.splitlines() if re.match(r"\|[^:]", line))
    found = (re.split(r"(?<!\\)\|", line)[1:-1] for line in lines)
    return [[unescape(re.sub(r"\\(.)", r"\1", cell)) for cell in row] for row in found]


_READERS = {
    ".tex": _latex,
    ".html": _html,
    ".md": _markdown,
    ".csv": lambda text: list(csv.reader(io.StringIO(text))),
}


def word_text(path):
    paragraphs = [one.text for one in docx.Document(path).paragraphs]
    paragraphs = [one.replace("−", "-") for one in paragraphs]
    return "\n".join([*paragraphs, *(" | ".join(row) for row in cells(path))])


def for_reader(page):
    """The words of an HTML report, without the author's part."""
    main = re.search("<main>(.*)</main>", page, re.DOTALL)[1]
    return unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", main, flags=re.DOTALL))


def _run(program, *arguments, folder):
    if not shutil.which(program):
        pytest.skip(f"Needs {program}.")
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, check=False)
    return done.stdout.decode(errors="replace")


def compiled(paths, packages=r"\usepackage{booktabs}"):
    """LaTeX's log, for the tables in a plain article."""
    folder, inputs = paths[0].parent, "".join(rf"\input{{{one.stem}}}\clearpage" for one in paths)
    article = rf"\documentclass{{article}}{packages}\begin{{document}}{inputs}\end{{document}}"
    (folder / "article.tex").write_text(article)
    return _run("pdflatex", "-interaction=nonstopmode", "article.tex", folder=folder)


def printed(path):
    """By LibreOffice: each word on the pages, with its left and right edge in points."""
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    _run("soffice", profile, "--headless", "--convert-to", "pdf", path.name, folder=path.parent)
    boxes = _run("pdftotext", "-bbox", f"{path.stem}.pdf", "-", folder=path.parent)
    found = re.findall(r'xMin="([\d.]+)".*?xMax="([\d.]+)".*?>(.*?)</word>', boxes)
    return [(unescape(word), float(left), float(right)) for left, right, word in found]
