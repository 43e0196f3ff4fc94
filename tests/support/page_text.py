"""What a reader sees of a page, without a browser."""

import re
from html.parser import HTMLParser

_INLINE = {"a", "b", "i", "span", "code", "wbr"}


class Page(HTMLParser):
    """`text` is the visible text, and `tags` every (name, attributes)."""

    def __init__(self, html):
        super().__init__()
        self.tags, self._words, self._hidden = [], [], False
        self.feed(html)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._hidden = tag in ("style", "script", "title")
        self._words.append("" if tag in _INLINE else " ")

    def handle_endtag(self, tag):
        self._hidden = False

    def handle_data(self, data):
        if not self._hidden:
            self._words.append(data)

    def all(self, name):
        return [attrs for tag, attrs in self.tags if tag == name]


def everywhere(rendered):
    """The words of the page, the HTML mail and the text mail."""
    return Page(rendered.page).text, Page(rendered.html).text, " ".join(rendered.text.split())


def table_rows(html, name):
    """The words of each cell of the first table of that class, row by row."""
    table = re.search(rf'(?s)<table class="[^"]*\b{name}\b.*?</table>', html)[0]
    rows = re.findall(r"(?s)<tr.*?</tr>", table)
    return [[Page(cell).text for cell in re.findall(r"(?s)<t[dh][ >].*?</t[dh]>", row)] for row in rows]


def without_neighbours(path):
    """A written page, but for its links to other days, which later nights bring up to date."""
    return re.sub(r"<!--turns-->.*?<!--/turns-->", "", path.read_text(), flags=re.DOTALL)
