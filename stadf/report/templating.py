"""Jinja templates: ours, overridden by the user's."""

import re
import traceback
from collections.abc import Callable
from functools import partial
from importlib import resources
from pathlib import Path

import css_inline
import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup

from stadf.decoding import decode_marked
from stadf.errors import InputError
from stadf.report.charts.svg import svg
from stadf.report.nightly.books.holdings_view import stake
from stadf.report.nightly.doubling_time import doubling
from stadf.report.pages.index import day_rows, index_rows
from stadf.report.text import formats
from stadf.report.text.tests_and_odds import odds_sentence
from stadf.version import __version__

# Lets an override build on the template it replaces: {% extends "stadf/report.html" %}.
_OURS = "stadf/"
_ATTRIBUTES = re.compile(r'(<\w+)((?: [\w:-]+="[^"]*")+)')
_FILTERS = (
    formats.counted,
    formats.glued,
    formats.joined,
    formats.level,
    formats.money,
    formats.odds,
    formats.one_line,
    formats.ordinal,
    formats.p_equals,
    formats.percent,
    formats.plural,
    formats.price,
    formats.printable,
    formats.pvalue,
    formats.sentence,
    formats.spoken_day,
    formats.statistic,
    day_rows,
    doubling,
    index_rows,
    odds_sentence,
    stake,
)


class _Compiled(jinja2.BytecodeCache):
    """Compiling takes longer than rendering a small night. Jinja checks each entry against its source."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


class Templates(jinja2.BaseLoader):
    """Renders by name, looking first in `<home>/templates/`.

    Turn `inline_styles` off for pages whose content security policy forbids them.
    """

    def __init__(self, home: Path | None, *, inline_styles: bool = True) -> None:
        self._folder = home / "templates" if home else None
        self._overrides: set[str] = set()
        self._jinja = jinja2.Environment(
            loader=self,
            bytecode_cache=_COMPILED,
            autoescape=lambda name: not (name or "").endswith(".txt"),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._jinja.filters.update({function.__name__: function for function in _FILTERS})
        self._jinja.filters["svg"] = partial(svg, inline_style=inline_styles)
        self._jinja.globals.update(
            version=__version__, names=formats.names, verbatim=lambda name: Markup(self._read(name)[0])
        )

    def render(self, name: str, /, **context: object) -> str:
        try:
            return self._jinja.get_template(name).render(context)
        except InputError:
            raise
        except Exception as error:
            # A template can raise anything. Without an override it is our bug, and keeps its traceback.
            if not self._overrides:
                raise
            raise self._blame(error) from None

    def render_mail(self, name: str, **context: object) -> str:
        """With the styles moved into the tags, since many mail clients drop a style sheet."""
        html = self.render(name, **context)
        try:
            html = css_inline.inline(html, load_remote_stylesheets=False, minify_css=True, keep_at_rules=True)
        except ValueError as error:
            if not self._overrides:
                raise
            raise self._blame(error) from None
        # The inliner leaves < and > bare inside attributes. That is valid, but mail filters parse loosely.
        html = _ATTRIBUTES.sub(lambda tag: tag[1] + tag[2].replace("<", "&lt;").replace(">", "&gt;"), html)
        return "\n".join(line.strip() for line in html.splitlines() if line.strip())

    def get_source(
        self, environment: jinja2.Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        return *self._read(template), lambda: True

    def _read(self, name: str) -> tuple[str, str]:
        if self._folder and not name.startswith(_OURS):
            path = self._folder / name
            try:
                data = path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                pass
            except OSError as error:
                raise InputError(f"{path} cannot be read: {error.strerror}. Mend or remove it.") from None
            else:
                return self._decoded(path, data), str(path)
        ours = resources.files("stadf.templates") / name.removeprefix(_OURS)
        if not ours.is_file():
            raise jinja2.TemplateNotFound(name, f"there is no template {name!r}")
        return ours.read_text(encoding="utf-8"), str(ours)

    def _decoded(self, path: Path, data: bytes) -> str:
        decoded = decode_marked(data)
        if decoded is None:
            line = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
            raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the template as UTF-8.")
        self._overrides.add(str(path))
        return decoded[0]

    def _blame(self, error: Exception) -> InputError:
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{frame.filename}, line {frame.lineno}" for frame in frames if frame.filename in self._overrides
        ]
        # No line is to blame when an override lacks something that one of our templates needs.
        place = places[-1] if places else ", ".join(sorted(self._overrides))
        what = formats.one_line(getattr(error, "message", None) or str(error), 300).rstrip(".")
        if isinstance(error, RecursionError):
            what = f'it loads itself; to build on the original, put "{_OURS}" before the name'
        return InputError(f"{place}: {what}. Mend this template, or remove it to use the built-in one.")
