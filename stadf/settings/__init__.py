"""Settings from stadf.toml and the environment."""

from stadf.settings.books import BookSettings
from stadf.settings.delivery import Chat, Email
from stadf.settings.load import FILE_NAME, find_home, load_settings
from stadf.settings.model import AlertRule, Analysis, LossRule, Method, Settings, SurgeRule
from stadf.settings.source import Source

__all__ = [
    "FILE_NAME",
    "AlertRule",
    "Analysis",
    "BookSettings",
    "Chat",
    "Email",
    "LossRule",
    "Method",
    "Settings",
    "Source",
    "SurgeRule",
    "find_home",
    "load_settings",
]
