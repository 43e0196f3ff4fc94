"""Read stadf.toml and the STADF_* variables, and explain what is wrong with them."""

import difflib
import json
import os
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict
from pydantic_settings import SettingsError as EnvironmentSyntaxError

from stadf.decoding import decode_marked
from stadf.errors import SettingsError
from stadf.settings.limits import MAX_BYTES, NestingError, check_nesting, parsed_toml, read_start
from stadf.settings.model import Settings

PREFIX = "STADF_"
FILE_NAME = "stadf.toml"

_ADDRESSES = ("heartbeat_url", "base_url", "webhooks.url")
LOOKALIKES = (FILE_NAME, f"{FILE_NAME}.txt", f"{FILE_NAME}.toml", f".{FILE_NAME}", "stadf.tml")
_SOURCES_EXAMPLE = '[{"exchange": "kraken", "symbols": ["BTC/USD"]}]'
_SOURCES_REMEDY = f"Give all sources at once, as in {PREFIX}SOURCES='{_SOURCES_EXAMPLE}'"
# No variable names one key of one item of these.
_LISTS = ("sources.", "books.", "scenarios.", "webhooks.")
# Read elsewhere, but as easily misspelt.
_OTHER_VARIABLES = ("CACHE_DIR",)
_MOST_PROBLEMS = 20
_LONGEST_KEY = 100
_LONGEST_CAUSE = 400


class _Environment(BaseSettings, Settings):
    """Gives pydantic-settings the shape of the variables; never instantiated."""

    model_config = SettingsConfigDict()


def find_home(home: Path | str | None = None) -> Path:
    """The folder given, else STADF_HOME, else ./stadf-home."""
    given = Path(home or os.environ.get(f"{PREFIX}HOME") or "stadf-home")
    try:
        path = given.expanduser().resolve()
        is_file = path.exists() and not path.is_dir()
    except (OSError, RuntimeError, ValueError):
        raise SettingsError(
            f"The home {given} cannot be reached. Give --home a folder you may use."
        ) from None
    if is_file:
        raise SettingsError(f"The home {path} is a file. Give --home a folder.")
    return path


def load_settings(home: Path | str | None = None) -> Settings:
    """The settings of a home folder. The environment wins over the file, which need not exist."""
    folder = find_home(home)
    return _validated(merged(_from_file(folder / FILE_NAME), _from_environment()), folder)


def _validated(values: dict[str, Any], folder: Path) -> Settings:
    _refuse_stray_switches(values, folder / FILE_NAME)
    try:
        settings = Settings.model_validate({**values, "home": folder})
    except ValidationError as error:
        causes = _root_causes(error.errors())
        problems = "; ".join(map(_explain, causes[:_MOST_PROBLEMS]))
        if unsaid := len(causes[_MOST_PROBLEMS:]):
            problems += f"; and {unsaid:,} more"
        raise SettingsError(
            f"Bad settings in {folder / FILE_NAME} or the {PREFIX}* variables: {problems}."
        ) from None
    return placed(settings)


def placed(settings: Settings) -> Settings:
    """With the certificate's path starting at the home."""
    if settings.email.ca_file:
        # Unlike pathlib's, this leaves an unknown ~user alone, to be reported as a missing file.
        ca_file = settings.home / os.path.expanduser(settings.email.ca_file)  # noqa: PTH111
        email = settings.email.model_copy(update={"ca_file": ca_file})
        settings = settings.model_copy(update={"email": email})
    return settings


def _from_file(path: Path) -> dict[str, Any]:
    try:
        data = read_start(path)
    except FileNotFoundError:
        _refuse_lookalike(path)
        return {}
    except IsADirectoryError:
        # Docker makes one when asked to mount a file that does not exist.
        raise SettingsError(f"{path} is a folder. Remove it, and put the settings file there.") from None
    except OSError as error:
        raise SettingsError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    if len(data) > MAX_BYTES:
        raise SettingsError(
            f"{path} holds more than {MAX_BYTES // 1000} kB, the limit. Check that it is the right file."
        )
    text = decoded(data)
    try:
        values = parsed_toml(text)
    except NestingError as error:
        raise SettingsError(f"{path} is {error}. Remove the extra dots or brackets.") from None
    except ValueError as error:
        remedy = _toml_remedy(str(error), text)
        raise SettingsError(
            f"{path} is not valid TOML: {_short(str(error), _LONGEST_CAUSE)}. {remedy}"
        ) from None
    if "\ufffd" in repr(values):
        raise SettingsError(f"{path} holds a value in an unknown encoding. Save the file as UTF-8.")
    lowered: dict[str, Any] = _lower_keys(values, str(path))
    if "home" in lowered:
        raise SettingsError(f"{path} cannot set its own home. Remove the key and use --home or {PREFIX}HOME.")
    return lowered


def decoded(data: bytes) -> str:
    marked = decode_marked(data)
    # Comments survive any code page; a value that would not is refused later.
    text = marked[0] if marked else data.decode("utf-8", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _refuse_lookalike(path: Path) -> None:
    """Running on the defaults because Notepad added .txt would watch the wrong assets in silence."""
    if path.is_symlink():
        raise SettingsError(f"{path} is a link to a file that does not exist. Mend or remove it.")
    for other in path.parent.glob("*"):
        if other.name.lower() in LOOKALIKES:
            raise SettingsError(f"{other} would be ignored. Rename it to {FILE_NAME}, or move it away.")


def _toml_remedy(error: str, text: str) -> str:
    """Never quotes the line, which may hold a password."""
    place = re.search(r"at line (\d+), column (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    letter = line[int(place[2]) - 1 :][:1] if place else ""
    if line.lstrip().startswith("```"):
        return "Remove the lines of backticks."
    if (
        letter
        and not letter.isascii()
        and unicodedata.category(letter) in ("Zs", "Cf", "Pi", "Pf", "Ps", "Pd")
    ):
        return f"The character there is a {unicodedata.name(letter).lower()}; type it again as a plain one."
    if "\\" in line:
        return "Put text that holds a backslash in single quotes."
    if error.startswith("Cannot"):
        return "Set each key and each [section] once, and head every source with [[sources]]."
    return 'Write key = "text" with straight quotes, decimals with a point, and save the file as UTF-8.'


def _lower_keys(value: Any, origin: str) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, origin) for item in value]
    if not isinstance(value, dict):
        return value
    lowered: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise SettingsError(
                f"{origin} sets {_short(key.lower())} twice, in different letter cases. Keep one."
            )
        lowered[key.lower()] = _lower_keys(item, origin)
    return lowered


def _from_environment() -> dict[str, Any]:
    _refuse_misspelt_variables()
    source = EnvSettingsSource(
        _Environment, env_prefix=PREFIX, env_nested_delimiter="__", env_ignore_empty=True
    )
    try:
        values: dict[str, Any] = _lower_keys(check_nesting(source()), f"A {PREFIX}* variable")
    except (NestingError, RecursionError):
        raise SettingsError(f"A {PREFIX}* variable is {NestingError()}. Remove the extra levels.") from None
    except EnvironmentSyntaxError as error:
        key = field[1].upper() if (field := re.search(r'field "(\w+)"', str(error))) else "*"
        remedy = f"Set one key at a time, as in {PREFIX}EMAIL__HOST" if key != "SOURCES" else _SOURCES_REMEDY
        raise SettingsError(f"The variable {PREFIX}{key} is not valid JSON. {remedy}.") from None
    return values


def _refuse_misspelt_variables() -> None:
    """Only near misses are errors: container platforms add variables with our prefix of their own."""
    valid = [key.upper().replace(".", "__") for key in _keys(Settings) if not key.startswith(_LISTS)]
    valid += _OTHER_VARIABLES
    for name, value in os.environ.items():
        key = name.upper().removeprefix(PREFIX)
        # Kubernetes announces a service named stadf as STADF_PORT=tcp://...
        if not name.upper().startswith(PREFIX) or key in valid or (key.endswith("PORT") and "://" in value):
            continue
        if key.startswith("HOLDINGS__ALIASES__"):
            continue
        if key.startswith(("BOOKS_", "SCENARIOS_", "WEBHOOKS_")):
            listed = key.partition("_")[0].lower()
            raise SettingsError(f"The variable {name} is not a setting. Give all {listed} at once, as JSON.")
        if key.startswith("SOURCES_"):
            raise SettingsError(f"The variable {name} is not a setting. {_SOURCES_REMEDY}.")
        misplaced = [known for known in valid if known.endswith(f"__{key}")]
        if near := misplaced or difflib.get_close_matches(key, valid, n=1, cutoff=0 if "__" in key else 0.8):
            raise SettingsError(f"The variable {name} is not a setting. Did you mean {PREFIX}{near[0]}?")


def _refuse_stray_switches(values: Any, path: Path, key: str = "") -> None:
    """pydantic would read `max_gap = true` as 1."""
    if isinstance(values, bool) and _keys(Settings).get(key, bool) is not bool:
        raise SettingsError(f"{key} in {path} cannot be true or false. Give it a value, or leave it out.")
    if isinstance(values, list):
        for item in values:
            _refuse_stray_switches(item, path, key)
    elif isinstance(values, dict):
        for name, item in values.items():
            _refuse_stray_switches(item, path, f"{key}.{name}".lstrip("."))


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    both = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        both[key] = merged(base[key], value) if both_tables else value
    return both


@cache
def _keys(model: type[BaseModel]) -> dict[str, Any]:
    """Every key in dotted form, with its type."""
    keys = {}
    for name, field in model.model_fields.items():
        keys[name] = field.annotation
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys |= {f"{name}.{key}": inner for key, inner in _keys(kind).items()}
    return keys


def _root_causes(problems: list[ErrorDetails]) -> list[ErrorDetails]:
    """A misspelt key also leaves the right one missing; saying both would confuse."""
    return [problem for problem in problems if problem["type"] == "extra_forbidden"] or problems


def _explain(problem: ErrorDetails) -> str:
    parts = [part if isinstance(part, int) else _short(part) for part in problem["loc"]]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts)[1:]
    dotted = ".".join(part for part in parts if isinstance(part, str))
    if problem["type"] == "extra_forbidden":
        return f"{place} is not a setting; the nearest valid key is {_nearest(dotted)}"
    variable = PREFIX + dotted.upper().replace(".", "__")
    if os.environ.get(variable):
        place += f" (from {variable})"
    return f"{place}: {_short(_cause(problem, dotted), _LONGEST_CAUSE)}"


def _short(text: str, longest: int = _LONGEST_KEY) -> str:
    """The middle goes, since the remedy or the line's number comes last."""
    return text if len(text) <= longest else f"{text[: longest // 2]}...{text[-longest // 2 :]}"


def _nearest(dotted: str) -> str:
    valid = [key for key in _keys(Settings) if key != "home"]
    misplaced = [key for key in valid if key.rpartition(".")[2] == dotted.rpartition(".")[2]]
    nearest = difflib.get_close_matches(dotted, misplaced or valid, n=1, cutoff=0)[0]
    if misplaced and "." not in nearest:
        return f"{nearest}, which goes above the first [section]"
    return nearest


def _cause(problem: ErrorDetails, dotted: str) -> str:
    # urllib quotes an address that it cannot split, password and all.
    if dotted.endswith(_ADDRESSES):
        return (
            "write a full address that starts with http:// or https://, "
            "with any @ / ? # in a password as %40 %2F %3F %23"
        )
    if dotted.endswith("token_url"):
        return "write the token endpoint's full address, which starts with https://"
    if f"{dotted}." in _LISTS and problem["type"] in ("tuple_type", "model_type"):
        return f"head each {dotted.removesuffix('s')} with [[{dotted}]], in double brackets"
    remedies = {
        "missing": "this key is required; add it",
        "model_type": f"this is a section; head it with [{dotted}], in single brackets",
        "string_type": "put the text in quotes",
    }
    if isinstance(problem.get("ctx", {}).get("error"), json.JSONDecodeError):
        return 'write a list as a, b or as ["a", "b"]'
    message = problem["msg"].removeprefix("Value error, ").replace("valid tuple", "list")
    return remedies.get(problem["type"], message[0].lower() + message[1:])
