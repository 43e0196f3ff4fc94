import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from stadf.errors import SettingsError
from stadf.notify.mail.addresses import bare
from stadf.redaction import redact
from stadf.settings import Chat, Email, Settings, load_settings
from stadf.settings.delivery import Schedule
from stadf.settings.recover_contacts import salvage_settings

ANN, BOB = "ann@example.com", "bob@example.com"
EMAIL = f'[email]\nhost = "mail.example.com"\nport = 2525\nrecipients = [\n  "{ANN}",\n  "{BOB}",\n]\n'


@pytest.mark.parametrize(
    "text",
    [
        f"{ANN}; {BOB}",
        f"{ANN},{BOB};",
        f"{ANN} {BOB}",
        f"{ANN}\n{BOB}\n",
        f"{ANN}\uff1b{BOB}",
        f"Ann <{ANN}> Bob <{BOB}>",
        f'"Doe, Ann; Risk" <{ANN}>; "{ANN}" <{BOB}>',
        f"{ANN} (Doe, Ann) {BOB} (Bob)",
        f'"{ANN}, {BOB}"',
        f"Desk: {ANN}, {BOB};",
        f"{ANN} <{ANN}>, {BOB}, bob@EXAMPLE.com",
    ],
)
@pytest.mark.parametrize("listed", [False, True])
def test_every_address_in_a_list_is_kept(text, listed):
    assert list(map(bare, Email(recipients=[text] if listed else text).recipients)) == [ANN, BOB]


@pytest.mark.parametrize(
    "text",
    [f"{ANN}; bob", f"{ANN} bob", f"{ANN}/{BOB}", f"{ANN} and {BOB}", f"Doe, Ann <{ANN}>"],
)
def test_what_cannot_be_read_is_refused_and_not_dropped(text):
    with pytest.raises(ValidationError, match="not a mail address"):
        Email(recipients=[text])


@given(st.lists(st.sampled_from([",", ";", " ", "<", ">", "(", ")", '"', "Ann", ":", "/", ""]), min_size=6))
def test_no_punctuation_drops_an_address_in_silence(marks):
    marks = [mark for mark in marks if mark not in '()"']
    text = f"{''.join(marks[:1])} {ANN} {''.join(marks[1:4])} {BOB} {''.join(marks[4:5])}"
    try:
        kept = " ".join(map(bare, Email(recipients=[text]).recipients))
    except ValidationError as error:
        assert "not a mail address" in str(error)
    else:
        assert ANN in kept and BOB in kept


@pytest.mark.parametrize("joint", [",", "; ", " ", "\n"])
def test_every_chat_address_is_kept(joint):
    urls = ["json://127.0.0.1/a", "slack://a/b/c"]
    for given_as in (joint.join(urls), [joint.join(urls)]):
        assert [url.get_secret_value() for url in Chat(urls=given_as).urls] == urls


@pytest.mark.parametrize("cron", ["20 0 * * * 2030", "0 20 0 * * ? *", "20 0 * *", "@daily"])
def test_a_schedule_has_five_fields(cron):
    with pytest.raises(ValidationError, match="five fields"):
        Schedule(cron=cron)


@pytest.mark.parametrize(
    ("cron", "read"),
    [
        ("0 20 0 * * *", "20 0 * * *"),
        ("0 20 1 * * *", "20 1 * * *"),
        ("0 20 0 * * 1", "20 0 * * 1"),
        ("20 0 * * * 0", "20 0 * * *"),
        ("20 1 * * 1 5", "20 1 * * 1"),
        ("20 0 * * * *", "20 0 * * *"),
    ],
)
def test_seconds_are_dropped_from_either_end_of_a_schedule(cron, read):
    assert Schedule(cron=cron).cron == read


@pytest.mark.parametrize("name", ["Risk @ Desk", "Risk@Desk", "风险、部"])
def test_a_name_may_hold_what_would_end_an_address(name):
    kept = Email(recipients=[f"{name} <{ANN}>", f"carl@example.com, {name} <{BOB}>"]).recipients
    assert kept == (f'"{name}" <{ANN}>', "carl@example.com", f'"{name}" <{BOB}>')


def test_a_name_may_follow_its_address():
    assert list(map(bare, Email(recipients=[f"<{ANN}> Ann"]).recipients)) == [ANN]


@pytest.mark.parametrize("rest", ["/ping?who=a@b", "/ping/a@b"])
def test_a_web_address_may_hold_a_password_and_another_at_sign(tmp_path, rest):
    url = f"https://u:p@127.0.0.1{rest}"
    source = {"exchange": "kraken", "symbols": ["A/B"], "base_url": url}
    settings = Settings(home=tmp_path, heartbeat_url=url, sources=[source])
    assert settings.heartbeat_url.get_secret_value() == settings.sources[0].base_url == url


def test_oauth2_takes_its_secret_from_a_variable_and_sends_it_only_encrypted(tmp_path, monkeypatch):
    text = f'{EMAIL}username = "a"\n[email.oauth2]\nclient_id = "app"\ntoken_url = "https://id.example.com/t"'
    (tmp_path / "stadf.toml").write_text(text)
    with pytest.raises(SettingsError, match=r"email\.oauth2\.client_secret: this key is required"):
        load_settings(tmp_path)
    monkeypatch.setenv("STADF_EMAIL__OAUTH2__CLIENT_SECRET", "007")
    assert load_settings(tmp_path).email.oauth2.client_secret.get_secret_value() == "007"
    (tmp_path / "stadf.toml").write_text(text.replace("https", "http"))
    with pytest.raises(SettingsError, match=r"token_url: .*https://"):
        load_settings(tmp_path)


@pytest.mark.parametrize("password", ["Hun/Ter2", "Hun#Ter2", "Hun?Ter2"])
def test_no_piece_of_a_password_in_a_web_address_is_shown(tmp_path, monkeypatch, password):
    url = f"https://user:{password}@127.0.0.1/api"
    (tmp_path / "stadf.toml").write_text(f'heartbeat_url = "{url}"')
    with pytest.raises(SettingsError, match="%2F") as caught:
        load_settings(tmp_path)
    monkeypatch.setenv("PREFECT_API_URL", url)
    said = redact("Invalid port: 'Hun'; no host ter2", Settings(home=tmp_path))
    assert said == "Invalid port: '***'; no host ***"
    assert "Hun" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        (f"[alerts]\nburst_drop = 30%\n{EMAIL}", {}),
        (f"{EMAIL}[alerts]\nburst_drop = 30%\n", {}),
        (f"{EMAIL}[schedule\nport = 4200\n", {}),
        (f"[analysis]\nwindows = [365,\n{EMAIL}", {}),
        (f'database_url = """x\n{EMAIL}', {}),
        (f"```toml\n{EMAIL}```\n", {}),
        (f"{EMAIL}[email]\ntimeout = 5\n", {}),
        (f"{EMAIL}send = changes\n", {}),
        (f'{EMAIL}send = "sometimes"\ncolour = 1\n', {}),
        (f'home = "/elsewhere"\n{EMAIL}[chat]\nurls = 5\n', {}),
        (EMAIL.replace("[email]", "[emial]").replace("recipients", "recipents"), {}),
        (EMAIL.replace(BOB, f"{BOB}; carl"), {}),
        (f'email = {{host = "mail.example.com", port = 2525, recipients = "{ANN};{BOB}"}}\nx = 3%', {}),
        (EMAIL, {"STADF_ANALYSIS__WINDOW": "9"}),
        (EMAIL.replace("2525", "1"), {"STADF_SOURCES": "kraken", "STADF_EMAIL__PORT": "2525"}),
    ],
)
def test_the_mail_settings_are_made_out_whatever_else_is_broken(tmp_path, monkeypatch, text, variables):
    (tmp_path / "stadf.toml").write_text(text)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(SettingsError):
        load_settings(tmp_path)
    email = salvage_settings(tmp_path).email
    assert (email.host, email.port, email.recipients) == ("mail.example.com", 2525, (ANN, BOB))
    assert email.security == "starttls"


def test_chat_is_made_out_when_mail_cannot_be(tmp_path):
    (tmp_path / "stadf.toml.txt").write_text('[email]\nhost = "h"\n[chat]\nurls = ["json://127.0.0.1"]')
    salvaged = salvage_settings(tmp_path)
    assert (salvaged.email.host, len(salvaged.chat.urls)) == (None, 1)
