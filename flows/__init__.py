"""Entry points: thin Prefect flows and the command line."""

from .prefect_server.environment import prepare_prefect

prepare_prefect()
