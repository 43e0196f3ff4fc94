"""Try other thresholds, given as KEY=VALUE, without touching the settings file."""

import difflib
from collections.abc import Sequence

from pydantic import ValidationError

from stadf.errors import SettingsError
from stadf.settings.fields import Section
from stadf.settings.model import AlertRule, Analysis, Losses, Settings, SurgeRule

_RULES: dict[str, type[Section]] = {"alerts": AlertRule, "surges": SurgeRule, "losses": Losses}
THRESHOLD_KEYS = (
    "analysis.level",
    *(f"{section}.{name}" for section, rule in _RULES.items() for name in rule.model_fields),
)


def with_thresholds(settings: Settings, assignments: Sequence[str]) -> Settings:
    """A copy with each assignment applied. Only a threshold that judges stored measurements is taken."""
    changes: dict[str, dict[str, str]] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (equals and value):
            raise SettingsError(f"{assignment!r} sets nothing. Write it as in --set alerts.open_level=0.005.")
        section, _, name = _checked(key.lower()).partition(".")
        if changes.setdefault(section, {}).setdefault(name, value) != value:
            raise SettingsError(f"{key} is set twice. Compare one value at a time.")
    sections = {}
    for section, values in changes.items():
        old = getattr(settings, section)
        try:
            sections[section] = type(old).model_validate(old.model_dump() | values)
        except ValidationError as error:
            problem = error.errors()[0]
            place, cause = ".".join([section, *map(str, problem["loc"])]), problem["msg"]
            cause = cause.removeprefix("Value error, ")
            raise SettingsError(f"Bad value for {place}: {cause[0].lower()}{cause[1:]}.") from None
    return settings.model_copy(update=sections)


def changed_thresholds(before: Settings, after: Settings) -> dict[str, tuple[float, float]]:
    """By key, the two values of each threshold that differs."""
    found = {}
    for key in THRESHOLD_KEYS:
        section, _, name = key.partition(".")
        old, new = (getattr(getattr(settings, section), name) for settings in (before, after))
        if old != new:
            found[key] = old, new
    return found


def _checked(key: str) -> str:
    if key in THRESHOLD_KEYS:
        return key
    section, _, name = key.partition(".")
    if (section == "analysis" and name in Analysis.model_fields) or section == "sources":
        raise SettingsError(
            f"{key} changes the samples that are tested, so it needs new measurements, and compare only "
            "judges the stored ones. To try it, run `stadf backfill` with it on a copy of the home."
        )
    named = [known for known in THRESHOLD_KEYS if known.endswith(f".{key}")]
    near = named or difflib.get_close_matches(key, THRESHOLD_KEYS, n=1, cutoff=0.8)
    hint = f"Did you mean {' or '.join(near)}?" if near else f"Those are {', '.join(THRESHOLD_KEYS)}."
    raise SettingsError(f"{key!r} is none of the thresholds that can be compared. {hint}")
