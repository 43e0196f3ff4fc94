import pytest

from stadf.errors import SettingsError
from stadf.settings.limits import parsed_toml
from stadf.settings.load import load_settings
from stadf.settings.recover_contacts import salvage_settings

MAIL = '[email]\nhost = "localhost"\nrecipients = ["risk@example.com"]\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a" + ".a" * 5000 + " = 1", "16 levels deep"),
        ("a" + ' . "a"' * 5000 + " = 1", "16 levels deep"),
        ("[a" + ".a" * 5000 + "]\nb = 1", "16 levels deep"),
        ("a = " + "[" * 400 + "]" * 400, "16 levels deep"),
        ("a = " + "{a = " * 5000, "16 levels deep"),
        ("#" * 250_000, "more than 250 kB"),
        ("".join(f"key{number} = 1\n" for number in range(500)), "and 480 more"),
        ("a" * 50_000 + " = 1", r"aaa\.\.\.aaa"),
    ],
    ids=["key", "quoted key", "section", "lists", "tables", "size", "many keys", "long key"],
)
def test_settings_past_a_limit_are_refused_briefly_and_people_can_be_told(tmp_path, text, words):
    (tmp_path / "stadf.toml").write_text(MAIL + text)
    with pytest.raises(SettingsError, match=words) as caught:
        load_settings(tmp_path)
    assert len(str(caught.value)) < 3000
    assert salvage_settings(tmp_path).email.recipients == ("risk@example.com",)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SOURCES", "[" * 5000),
        ("SOURCES", "[" * 600 + "]" * 600),
        ("EMAIL", '{"a":' * 5000),
        ("EMAIL__RECIPIENTS", "[" * 5000),
        ("CHAT__URLS", "[" * 5000),
        ("HOLDINGS__ALIASES" + "__A" * 5000, "BTC"),
    ],
    ids=["open", "closed", "section", "recipients", "list", "name"],
)
def test_a_deep_variable_is_refused_and_people_can_be_told(tmp_path, monkeypatch, name, value):
    (tmp_path / "stadf.toml").write_text(MAIL)
    monkeypatch.setenv(f"STADF_{name}", value)
    with pytest.raises(SettingsError, match="16 levels deep"):
        load_settings(tmp_path)
    assert salvage_settings(tmp_path).home == tmp_path


@pytest.mark.parametrize(("brackets", "words"), [(990, "not a mail address"), (5000, "at most 998")])
def test_an_address_of_nested_comments_is_refused(tmp_path, brackets, words):
    (tmp_path / "stadf.toml").write_text(f'{MAIL}sender = "{"(" * brackets}"')
    with pytest.raises(SettingsError, match=words):
        load_settings(tmp_path)


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_in_texts_comments_and_numbers_are_no_depth(quote):
    dots = "a." * 40
    text = f"# {dots}\na = {quote}{dots}{quote} # it's {dots}\nb = [{'1.5, ' * 40}]"
    assert parsed_toml(text) == {"a": dots, "b": [1.5] * 40}
