"""The JSON of an event. Other programs read it: add fields, and rename or remove none."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from stadf.market.names import coin_of
from stadf.model.books import BookDay
from stadf.model.episodes import MARKET_NAME
from stadf.queries.as_json import to_plain
from stadf.settings.webhooks import Webhook
from stadf.store.record.episode_list import EpisodeLine

VERSION = 1
_AMOUNTS = ("quantity", "value", "currency")


def payload(event_type: str, **data: object) -> dict[str, Any]:
    timestamp = datetime.now(UTC).isoformat(timespec="seconds")
    return {"type": event_type, "version": VERSION, "timestamp": timestamp, "data": to_plain(data)}


def about(episode: EpisodeLine, books: Iterable[BookDay]) -> dict[str, object]:
    """The fields that every event of an episode has: the episode, and the books' positions in its coin."""
    coin = None if episode.asset in (None, MARKET_NAME) else coin_of(episode.asset or "")
    positions = [
        {"book": book.name, "side": position.side, **{name: getattr(position, name) for name in _AMOUNTS}}
        for book in books
        for position in book.positions
        if position.coin == coin and position.side
    ]
    return {"episode": episode._asdict() | {"coin": coin}, "positions": positions}


def encoded_for(webhook: Webhook, event: dict[str, Any]) -> bytes:
    """Without the positions and amounts that this endpoint may not see."""
    data = dict(event["data"])
    if "positions" in data:
        data["positions"] = [
            {name: value for name, value in position.items() if webhook.amounts or name not in _AMOUNTS}
            for position in data["positions"]
            if position["book"] in webhook.books
        ]
    return json.dumps(event | {"data": data}, separators=(",", ":")).encode()
