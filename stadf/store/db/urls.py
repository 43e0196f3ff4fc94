"""Read database_url. A URL that could put a piece of its password into an error is refused unquoted."""

import re
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from stadf.errors import SettingsError
from stadf.settings import Settings

_EXAMPLE = "postgresql+psycopg://user:password@host/database"
_POSTGRES = ("postgres", "postgresql", "postgresql+psycopg")
# Cut where SQLAlchemy cuts.
_PARTS = re.compile(
    r"(?P<start>[\w+]+://(?P<login>[^:/]*(?::[^@]*)?@)?)(?P<hosts>[^/?]*)(?P<path>[^?]*)(?P<query>.*)", re.S
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<name>[^:]*))(?::(?P<port>\d*))?")
_OPTION = re.compile(
    r"(user|password|passfile|host|hostaddr|port|dbname|options|service|(ssl|gss|krb|keepalives|oauth)\w*"
    r"|[a-z_]+_(name|timeout|encoding|binding|attrs|hosts|auth|threshold|version)|requirepeer)="
)


def database_url(settings: Settings) -> URL:
    if not settings.database_url:
        return URL.create("sqlite", database=str(settings.home / "stadf.db"))
    text = settings.database_url.get_secret_value().strip()
    try:
        url = _postgres(text) if text.partition("://")[0] in _POSTGRES else make_url(text)
    except (ArgumentError, ValueError):
        raise SettingsError(
            f"database_url is not a valid URL. Write {_EXAMPLE}, with any @ / ? & in the password as "
            "%40 %2F %3F %26, or leave the password out and set PGPASSWORD."
        ) from None
    if url.drivername in _POSTGRES:
        return url.set(drivername="postgresql+psycopg")
    is_file = url.database and url.database != ":memory:" and not (url.host or url.username or url.password)
    if url.drivername in ("sqlite", "sqlite+pysqlite") and url.database and is_file:
        return url.set(database=str(settings.home / Path(url.database).expanduser()))
    raise SettingsError(f"database_url must name a SQLite file or PostgreSQL, as in {_EXAMPLE}.")


def sqlite_file(url: URL) -> Path | None:
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


def describe(url: URL) -> str:
    """The database in words that hold no secret."""
    if path := sqlite_file(url):
        return str(path)
    host = url.host or ",".join(url.normalized_query.get("host", ["the local socket"]))
    return f"{url.database or ''} on PostgreSQL at {host}".strip()


def _postgres(text: str) -> URL:
    parts = _PARTS.fullmatch(text)
    if not parts or _spills_password(parts):
        raise ValueError
    if not re.search("[,%]", parts["hosts"]):
        return make_url(text)
    # libpq's own forms, which SQLAlchemy takes only as options: several hosts, and a socket's folder.
    hosts = [_HOST.fullmatch(host) for host in parts["hosts"].split(",")]
    if not all(hosts):
        raise ValueError
    options = {
        "host": ",".join(unquote(host["ipv6"] or host["name"]) for host in hosts if host),
        "port": ",".join(host["port"] or "" for host in hosts if host),
    }
    if not options["port"].strip(","):
        del options["port"]
    if len(hosts) > 1:
        # Otherwise a standby that comes first is taken, and the night cannot write.
        options["target_session_attrs"] = "read-write"
    url = make_url(parts["start"] + parts["path"] + parts["query"])
    return url.set(query=options | dict(url.query))


def _spills_password(parts: re.Match[str]) -> bool:
    """An unescaped @ or & ends a password early, and its rest is read as a host, a database or an option."""
    if "@" in parts["hosts"] + parts["path"] or re.search(r"[?&]password=", parts["login"] or ""):
        return True
    after_password = False
    for option in filter(None, parts["query"][1:].split("&")):
        if ("@" in option or after_password) and not _OPTION.match(option):
            return True
        after_password |= option.startswith("password=")
    return False
