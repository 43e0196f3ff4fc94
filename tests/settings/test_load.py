import traceback

import pytest

from stadf.decoding import decode_marked
from stadf.errors import SettingsError
from stadf.settings import find_home, load_settings

CLEAN = """\
# Réglages
database_url = "sqlite:///prices.db"

[[sources]]
exchange = "binance"
symbols = ["BTC/USDT", "ETH/USDT"]
rate_limit = false

[analysis]
windows = [365, 1000]
scale = "level"

[email]
host = "smtp.example.com"
port = 2525
recipients = ["risk@example.com"]
"""
SECRET = "hunter2"


@pytest.fixture
def load(tmp_path, monkeypatch):
    def load(content=None, **variables):
        if content is not None:
            (tmp_path / "stadf.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        for name, value in variables.items():
            monkeypatch.setenv(f"STADF_{name}", value)
        return load_settings(tmp_path)

    return load


@pytest.fixture
def refusal(load):
    def refusal(content=None, **variables):
        with pytest.raises(SettingsError) as caught:
            load(content, **variables)
        return str(caught.value)

    return refusal


def test_no_file_gives_the_defaults_and_makes_no_folder(tmp_path):
    settings = load_settings(tmp_path / "new")
    assert (settings.sources[0].exchange, settings.analysis.windows) == ("coinbaseexchange", (365,))
    assert not settings.home.exists()


def test_a_file_is_read(load):
    settings = load(CLEAN)
    assert settings.database_url.get_secret_value() == "sqlite:///prices.db"
    assert (settings.sources[0].symbols, settings.sources[0].rate_limit) == (("BTC/USDT", "ETH/USDT"), False)
    assert (settings.analysis.windows, settings.analysis.scale) == ((365, 1000), "level")


def test_the_home_is_the_flag_then_the_variable_then_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert find_home() == tmp_path / "stadf-home"
    monkeypatch.setenv("STADF_HOME", "variable")
    assert (find_home(), load_settings("flag").home) == (tmp_path / "variable", tmp_path / "flag")


@pytest.mark.parametrize("home", ["file", "~no-such-user/home", "x" * 300], ids=["file", "user", "long"])
def test_a_home_that_cannot_be(tmp_path, monkeypatch, home):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(SettingsError, match="--home"):
        load_settings(home)


def test_the_environment_wins_key_by_key(load):
    settings = load(CLEAN, EMAIL__PORT="465", ANALYSIS__WINDOWS="200, 100", EMAIL__HOST="")
    assert (settings.email.port, settings.email.host) == (465, "smtp.example.com")
    assert (settings.analysis.windows, settings.analysis.scale) == ((100, 200), "level")


def test_a_variable_replaces_all_sources(load):
    settings = load(CLEAN, SOURCES='[{"Exchange": "kraken", "symbols": ["btc/usd"]}]')
    assert [(source.exchange, source.symbols) for source in settings.sources] == [("kraken", ("BTC/USD",))]


@pytest.mark.parametrize("password", ["007", "null", "true", '{"a": 1}', "[x", " Pä ß "])
def test_a_password_is_taken_as_typed(load, password):
    assert load(EMAIL__PASSWORD=password).email.password.get_secret_value() == password


def test_a_certificate_path_is_relative_to_the_home(load, tmp_path):
    assert load('[email]\nca_file = "ca.pem"').email.ca_file == tmp_path / "ca.pem"


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "mac_roman")},
    "two marks": f"\ufeff\ufeff{CLEAN}",
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "capital keys": CLEAN.replace("[email]", "[EMAIL]").replace("port", "Port").replace("sources", "Sources"),
    "capital words": CLEAN.replace('"level"', '" Level"').replace("binance", "Binance").replace("BTC", "btc"),
    "quoted numbers and lists": CLEAN.replace("2525", '"2525"').replace("[365, 1000]", '"1000, 365"'),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_settings_however_saved(load, way):
    assert load(SAVED[way]) == load(CLEAN)


def test_a_legacy_code_page_is_never_guessed(refusal):
    assert decode_marked("pässword".encode("cp1252")) is None
    assert "as UTF-8" in refusal('[email]\npassword = "pässword"'.encode("cp1252"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "[analysis]\nwindow = 365",
            "analysis.window is not a setting; the nearest valid key is analysis.windows",
        ),
        ("[emial]\nport = 25", "nearest valid key is email."),
        ('database-url = "x"', "nearest valid key is database_url"),
        (
            '[[sources]]\nexchnage = "x"',
            "sources[1].exchnage is not a setting; the nearest valid key is sources.ex",
        ),
        ("windows = [365]", "nearest valid key is analysis.windows"),
        ('[email]\ndatabase_url = "x"', "database_url, which goes above the first [section]"),
        ('[sources]\nexchange = "x"', "[[sources]]"),
        ('sources = ["binance"]', "[[sources]]"),
        ("[[email]]\nport = 25", "[email], in single brackets"),
        ("[[sources]]\ntop = 5", "sources[1].exchange: this key is required"),
        ("[email]\nport = 25\nPORT = 26", "port twice"),
        ("[email]\nport = 25\nport = 26", "each key and each [section] once"),
        ("[email]\nport = 70000", "email.port: input should be less than or equal to 65535"),
        ("[email]\npassword = 1234", "email.password: put the text in quotes"),
        ("[analysis]\nmax_gap = true", "cannot be true or false"),
        ("[analysis]\nlevel = nan", "analysis.level"),
        ("[analysis]\nlevel = 0,05", "decimals with a point"),
        ('[analysis]\nwindows = "[365"', "analysis.windows: write a list as"),
        ("[analysis]\nscale = \u201clog\u201d", "left double quotation mark"),
        ("[analysis]\nlevel =\xa00.05", "no-break space"),
        ('[email]\nca_file = "C:\\Users\\ca.pem"', "single quotes"),
        ("```toml\n[email]\n```", "backticks"),
        ('home = "/elsewhere"', "--home"),
        pytest.param("a = " + "[" * 5000, "16 levels deep", id="endless list"),
    ],
)
def test_a_bad_file_is_explained(refusal, content, words):
    message = refusal(content)
    assert words in message and "stadf.toml" in message


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("EMAIL__PASWORD", "x", "Did you mean STADF_EMAIL__PASSWORD?"),
        ("EMAIL_PASSWORD", "x", "Did you mean STADF_EMAIL__PASSWORD?"),
        ("SMTP__PASSWORD", "x", "Did you mean STADF_EMAIL__PASSWORD?"),
        ("WINDOWS", "90", "Did you mean STADF_ANALYSIS__WINDOWS?"),
        ("DATABASE_URI", "x", "Did you mean STADF_DATABASE_URL?"),
        ("SOURCES__0__EXCHANGE", "kraken", "STADF_SOURCES='[{"),
        ("SOURCES__EXCHANGE", "kraken", "STADF_SOURCES='[{"),
        ("SOURCES", "kraken", "STADF_SOURCES is not valid JSON"),
        ("EMAIL", "risk@example.com", "STADF_EMAIL is not valid JSON. Set one key at a time"),
        ("EMAIL__PORT", "many", "email.port (from STADF_EMAIL__PORT)"),
    ],
)
def test_a_bad_variable_is_explained(refusal, name, value, words):
    assert words in refusal(**{name: value})


def test_variables_of_a_container_platform_are_left_alone(load):
    clean, address = load(), "tcp://127.0.0.1:80"
    assert (
        load(PORT=address, EMAIL_PORT=address, SERVICE_HOST="a", PORT_80_TCP=address, DB_PASSWORD="a")
        == clean
    )


@pytest.mark.parametrize("name", ["stadf.toml.txt", "stadf.tml"])
def test_a_misnamed_file_is_not_passed_over(load, refusal, tmp_path, name):
    (tmp_path / name).touch()
    assert "Rename it to stadf.toml" in refusal()
    assert load(CLEAN).email.port == 2525


def test_a_broken_link_or_a_folder_in_place_of_the_file(refusal, tmp_path):
    path = tmp_path / "stadf.toml"
    path.symlink_to(tmp_path / "gone")
    assert "link to a file that does not exist" in refusal()
    path.unlink()
    path.mkdir()
    assert "is a folder" in refusal()


@pytest.mark.parametrize(
    ("content", "variables"),
    [
        (f"[email]\npassword = {SECRET}", {}),
        (f'[email]\npasword = "{SECRET}"', {}),
        (f'[email]\npassword = ["{SECRET}"]', {}),
        (f'[email]\nhost = "h"\npassword = "{SECRET}"', {}),
        (f'database_url = "postgresql://u:{SECRET}@h/db"\nnonsense = 1', {}),
        (f'heartbeat_url = "{SECRET}"', {}),
        (f'heartbeat_url = "https://u:[{SECRET}]@h/"', {}),
        (f'heartbeat_url = "https://u:{SECRET}\u2100@h/"', {}),
        (f'[[sources]]\nexchange = "x"\nsymbols = "A/B"\nbase_url = "https://[{SECRET}]/"', {}),
        (None, {"EMAIL__PASWORD": SECRET}),
        (None, {"EMAIL": f'{{"password": {SECRET}}}'}),
        (None, {"CHAT__URLS": f"[json://{SECRET}"}),
    ],
)
def test_no_secret_reaches_a_message_or_a_traceback(load, content, variables):
    with pytest.raises(SettingsError) as caught:
        load(content, **variables)
    assert SECRET not in "".join(traceback.format_exception(caught.value))


def test_no_secret_shows_in_the_settings(load):
    address = f"https://{SECRET}.example.com"
    settings = load(DATABASE_URL=address, HEARTBEAT_URL=address, CHAT__URLS=address, EMAIL__PASSWORD=SECRET)
    assert settings.chat.urls[0].get_secret_value() == address
    assert SECRET not in repr(settings) + settings.model_dump_json()
