"""Reach the readers: the outbox, chat, the heartbeat and failure notices."""
