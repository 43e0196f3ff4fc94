"""Settings from stadf.toml and the environment."""

from stadf.settings.load import FILE_NAME, find_home, load_settings
from stadf.settings.model import AlertRule, Analysis, Chat, Email, Method, Settings, Source

__all__ = [
    "FILE_NAME",
    "AlertRule",
    "Analysis",
    "Chat",
    "Email",
    "Method",
    "Settings",
    "Source",
    "find_home",
    "load_settings",
]
