"""Read stadf.toml and the STADF_* variables, and explain what is wrong with them."""

import difflib
import os
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, EnvSettingsSource
from pydantic_settings import SettingsError as EnvironmentSyntaxError

from stadf.decoding import decode_marked
from stadf.errors import SettingsError
from stadf.settings.model import Settings

PREFIX = "STADF_"
FILE_NAME = "stadf.toml"


class _Environment(BaseSettings, Settings):
    """Gives pydantic-settings the shape of the variables; never instantiated."""


def find_home(home: Path | str | None = None) -> Path:
    """The folder given, else STADF_HOME, else ./stadf-home."""
    path = Path(home or os.environ.get(f"{PREFIX}HOME") or "stadf-home").expanduser().resolve()
    if path.exists() and not path.is_dir():
        raise SettingsError(f"The home {path} is a file. Give --home a folder.")
    return path


def load_settings(home: Path | str | None = None) -> Settings:
    """The settings of a home folder. The environment wins over the file, which need not exist."""
    folder = find_home(home)
    values = _merged(_from_file(folder / FILE_NAME), _from_environment())
    try:
        settings = Settings.model_validate({**values, "home": folder})
    except ValidationError as error:
        problems = "; ".join(_explain(problem) for problem in _root_causes(error.errors()))
        raise SettingsError(
            f"Bad settings in {folder / FILE_NAME} or the {PREFIX}* variables: {problems}."
        ) from None
    if settings.email.ca_file:
        email = settings.email.model_copy(update={"ca_file": folder / settings.email.ca_file.expanduser()})
        settings = settings.model_copy(update={"email": email})
    return settings


def _from_file(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise SettingsError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    marked = decode_marked(data)
    # Comments survive any code page; a value that would not is refused below.
    text = marked[0] if marked else data.decode("utf-8", errors="replace")
    try:
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{path} is not valid TOML: {error}. Put text in straight quotes, write decimals with a point, "
            "and save the file as UTF-8."
        ) from None
    if "\ufffd" in repr(values):
        raise SettingsError(f"{path} holds a value in an unknown encoding. Save the file as UTF-8.")
    lowered: dict[str, Any] = _lower_keys(values, path)
    if "home" in lowered:
        raise SettingsError(f"{path} cannot set its own home. Remove the key and use --home or {PREFIX}HOME.")
    return lowered


def _lower_keys(value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    lowered: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise SettingsError(f"{path} sets {key.lower()} twice, in different letter cases. Keep one.")
        lowered[key.lower()] = _lower_keys(item, path)
    return lowered


def _from_environment() -> dict[str, Any]:
    _refuse_misspelt_variables()
    source = EnvSettingsSource(
        _Environment, env_prefix=PREFIX, env_nested_delimiter="__", env_ignore_empty=True
    )
    try:
        return source()
    except EnvironmentSyntaxError as error:
        raise SettingsError(
            f"A {PREFIX}* variable is not valid JSON ({error}). Write lists of tables as in "
            f"""{PREFIX}SOURCES='[{{"exchange": "kraken", "symbols": ["BTC/USD"]}}]'."""
        ) from None


def _refuse_misspelt_variables() -> None:
    """Only near misses are errors: container platforms add variables with our prefix of their own."""
    valid = [key.upper().replace(".", "__") for key in _keys(Settings)]
    for name in os.environ:
        key = name.upper().removeprefix(PREFIX)
        if not name.upper().startswith(PREFIX) or key in valid:
            continue
        if near := difflib.get_close_matches(key, valid, n=1, cutoff=0 if "__" in key else 0.85):
            raise SettingsError(f"The variable {name} is not a setting. Did you mean {PREFIX}{near[0]}?")


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _keys(model: type[BaseModel]) -> list[str]:
    """Every key in dotted form."""
    keys = []
    for name, field in model.model_fields.items():
        keys.append(name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += [f"{name}.{key}" for key in _keys(kind)]
    return keys


def _root_causes(problems: list[ErrorDetails]) -> list[ErrorDetails]:
    """A misspelt key also leaves the right one missing; saying both would confuse."""
    return [problem for problem in problems if problem["type"] == "extra_forbidden"] or problems


def _explain(problem: ErrorDetails) -> str:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])[1:]
    if problem["type"] == "extra_forbidden":
        dotted = ".".join(part for part in problem["loc"] if isinstance(part, str))
        valid = [key for key in _keys(Settings) if key != "home"]
        misplaced = [key for key in valid if key.rpartition(".")[2] == problem["loc"][-1]]
        nearest = difflib.get_close_matches(dotted, misplaced or valid, n=1, cutoff=0)[0]
        return f"{place} is not a setting; the nearest valid key is {nearest}"
    if problem["loc"] == ("sources",) and problem["type"] == "tuple_type":
        return "sources is a list; head each source with [[sources]], in double brackets"
    message = problem["msg"].removeprefix("Value error, ").replace("valid tuple", "list")
    return f"{place}: {message[0].lower()}{message[1:]}"
