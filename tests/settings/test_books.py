import pytest

from stadf.errors import SettingsError
from stadf.model.audience import Audience, addressed_to
from stadf.redaction import redact
from stadf.settings import load_settings


def load(tmp_path, text):
    (tmp_path / "stadf.toml").write_text(text)
    return load_settings(tmp_path)


def test_a_book_inherits_what_it_does_not_set(tmp_path):
    settings = load(
        tmp_path,
        'holdings = {file = "all.csv", currency = "usd", watch = true, aliases = {a = "BTC", b = "ETH"}}\n'
        'books = [{name = "x"}, {name = "y", file = "y.csv", watch = false, aliases = {b = "SOL"}}]',
    )
    assert [
        (one.file and one.file.name, one.currency, one.watch, one.aliases) for one in settings.all_books
    ] == [
        (None, "USD", True, {"a": "BTC", "b": "ETH"}),
        ("y.csv", "USD", False, {"a": "BTC", "b": "SOL"}),
    ]
    assert [book.name for book in load(tmp_path, "").all_books] == ["main"]


@pytest.mark.parametrize(
    "name", ["", "..", "../x", "a/b", "a\\\\b", "a..b", "a.", " a", "NUL", "a\\n", "x" * 41]
)
def test_a_name_that_is_unsafe_in_a_path_is_refused(tmp_path, name):
    with pytest.raises(SettingsError, match=r"books\[1\].name: .* cannot name a folder"):
        load(tmp_path, f'[[books]]\nname = "{name}"')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('books = [{name = "Alpha"}, {name = "alpha"}]', "two books are named alpha"),
        ('[books]\nname = "a"', r"head each book with \[\[books\]\]"),
        ('[[books]]\nname = "a"\nrecipient = "a@b.c"', "the nearest valid key is books.recipients"),
    ],
)
def test_other_slips_are_named(tmp_path, text, words):
    with pytest.raises(SettingsError, match=words):
        load(tmp_path, text)


def test_a_book_has_its_own_contacts_and_never_the_firms(tmp_path):
    settings = load(
        tmp_path,
        'email = {recipients = "risk@example.com"}\nchat = {urls = "json://firm"}\n'
        'books = [{name = "a", recipients = "a@example.com", chat = ["slack://secret"]}, {name = "b"}]',
    )
    own = [addressed_to(settings, Audience.of(name)) for name in ("a", "b", "gone")]
    assert [(one.email.recipients, len(one.chat.urls)) for one in own] == [
        (("a@example.com",), 1),
        ((), 0),
        ((), 0),
    ]
    assert redact("at slack://secret", settings) == "at ***"
