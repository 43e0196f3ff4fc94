"""A MkDocs hook that lets pages be written for the repository, with links such as ../sql/views.

Each file or folder outside docs/ that a page links to gets a page in the manual. A link to nothing is
left as it is, so that the strict build fails on it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
# Pages of the manual whose text lies outside docs/.
BORROWED = {"contributing.md": "CONTRIBUTING.md"}

_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)([^)#\s]+)(#[^)\s]*)?(?=\))")
_LANGUAGES = {".html": "html+jinja", ".txt": "jinja", ".mako": "mako", "": "text"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for uri, path in BORROWED.items():
        files.append(File.generated(config, uri, content=(ROOT / path).read_text(encoding="utf-8")))
    linked = {
        _target(file.src_uri, link)
        for file in files.documentation_pages()
        for link, _ in _LINK.findall(file.content_string)
    }
    for path in sorted(linked):
        if (uri := _uri(path)) and uri.startswith("source/"):
            page = File.generated(config, uri, content=_listing(path), inclusion=InclusionLevel.NOT_IN_NAV)
            files.append(page)
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri
    if here.startswith("source/"):
        return markdown

    def relinked(link: re.Match[str]) -> str:
        if not (uri := _uri(_target(here, link[1]))):
            return link[0]
        anchor = "" if uri.startswith("source/") else link[2] or ""
        return posixpath.relpath(uri, posixpath.dirname(here) or ".") + anchor

    # In a table's code, GitHub needs a bar escaped, and Python-Markdown would print the backslash.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub("`[^`]*`", _bare_bars, row[0]), markdown)
    return _LINK.sub(relinked, markdown)


def _bare_bars(code: re.Match[str]) -> str:
    return code[0].replace("\\|", "|")


def _target(uri: str, link: str) -> str:
    """The link's path from the repository's root."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(BORROWED.get(uri, f"docs/{uri}")), link))


def _uri(path: str) -> str | None:
    if path.startswith("..") or not (ROOT / path).exists():
        return None
    if path.startswith("docs/") and not path.startswith("docs/hooks"):
        return path.removeprefix("docs/")
    borrowed = {source: uri for uri, source in BORROWED.items()}
    # MkDocs passes over names that begin with a dot.
    return borrowed.get(path) or f"source/{path.lstrip('.')}.md"


def _listing(path: str) -> str:
    source = ROOT / path
    if source.is_dir():
        names = sorted(one.name for one in source.iterdir() if not one.name.startswith((".", "__")))
        body = "This folder of the repository holds:\n\n" + "".join(f"- `{name}`\n" for name in names)
    else:
        language = _LANGUAGES.get(source.suffix, source.suffix[1:])
        body = f"`````{language}\n{source.read_text(encoding='utf-8')}\n`````\n"
    return f"---\ntitle: {path}\nsearch:\n  exclude: true\n---\n# `{path}`\n\n{body}"
