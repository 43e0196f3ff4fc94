import json

import pytest

from stadf.errors import SettingsError
from stadf.redaction import redact
from stadf.settings import load_settings

KEY = "hush" * 8
GOOD = {"url": "https://127.0.0.1/hush-path", "secret": f"whsec_{KEY}"}


@pytest.mark.parametrize(
    ("webhooks", "words"),
    [
        ([GOOD | {"secret": "hush"}], "openssl rand"),
        ([GOOD | {"secret": f"{KEY} é!"}], "openssl rand"),
        ([GOOD | {"url": "https://user:hush/x@127.0.0.1"}], "%2F"),
        ([GOOD | {"url": "file:///hush"}], "starts with http"),
        ([GOOD | {"books": ["alpha"]}], "'alpha' is not a book; choose from main"),
        ([GOOD, GOOD], "give each its own"),
        ([{"url": GOOD["url"]}], "secret: this key is required"),
        (GOOD, r"\[\[webhooks\]\]"),
    ],
)
def test_a_bad_endpoint_is_refused_with_a_remedy_and_no_secret(tmp_path, monkeypatch, webhooks, words):
    monkeypatch.setenv("STADF_WEBHOOKS", json.dumps(webhooks))
    with pytest.raises(SettingsError, match=words) as caught:
        load_settings(tmp_path)
    assert "hush" not in str(caught.value)


def test_the_address_and_the_key_are_redacted(tmp_path, monkeypatch):
    monkeypatch.setenv("STADF_WEBHOOKS", json.dumps([GOOD]))
    assert redact(f"{GOOD['url']} /hush-path {KEY}", load_settings(tmp_path)) == "*** *** ***"
