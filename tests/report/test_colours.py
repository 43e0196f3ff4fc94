"""A kind has one colour on the pages, in the mail and in the mail's charts."""

import re
from pathlib import Path

import pytest

from stadf.report.charts.png import BANDS
from stadf.report.text.episodes import WORDS

TEMPLATES = Path(__file__).resolve().parents[2] / "templates"


def colours(name, kind):
    """Those of each rule for the kind: light first, and then dark."""
    rules = re.findall(rf"(?m)^ *(?:\.\w+, )*\.{kind}(?:, \.\w+)* {{(.*)}}", (TEMPLATES / name).read_text())
    return [re.findall("#[0-9a-f]{6}", rule) for rule in rules]


@pytest.mark.parametrize("kind", [*WORDS, "limit", "loss", "burst", "watch", "untested"])
def test_the_mail_has_the_colour_of_the_pages(kind):
    page, mail = colours("report.css", kind), colours("mail.css", kind)
    assert len(page) == len(mail) == 2
    assert all(tone in used for (tone, *_), used in zip(page, mail, strict=True))
    assert colours("history.css", kind) == []


def test_each_kind_has_its_own_colour_and_shades_its_charts_with_it():
    light = {kind: colours("report.css", kind)[0] for kind in [*WORDS, "burst"]}
    assert len({tone for tone, *_ in light.values()}) == len(light)
    assert {kind: BANDS[kind] for kind in WORDS} == {kind: light[kind][1] for kind in WORDS}
