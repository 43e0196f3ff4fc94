"""One episode, found by its id, with every state that it has been in."""

from dataclasses import dataclass

from sqlalchemy import Connection

from stadf.model.episodes import EpisodeState, EpisodeVersion
from stadf.queries.errors import NotStoredError
from stadf.settings import Settings
from stadf.store.assets import MARKET, list_assets
from stadf.store.episodes import load_versions
from stadf.store.settings_sets import find_config


@dataclass(frozen=True, kw_only=True)
class EpisodeLife:
    """`versions` are oldest first. `current` is None if a later close undid it, and `asset` for a book's."""

    asset: str | None
    current: EpisodeState | None
    versions: tuple[EpisodeVersion, ...]


def read_episode(connection: Connection, settings: Settings, episode_id: str) -> EpisodeLife:
    """As the current settings found it, or else the newest settings that did."""
    asset_id, versions = load_versions(connection, episode_id, find_config(connection, settings.method))
    if not versions:
        raise NotStoredError("episode", id=episode_id)
    assets = (MARKET, *list_assets(connection).values())
    return EpisodeLife(
        asset=next((asset.name for asset in assets if asset.id == asset_id), None),
        current=next((version.state for version in versions if version.known_until is None), None),
        versions=versions,
    )
