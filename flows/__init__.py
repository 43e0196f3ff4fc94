"""Entry points: thin Prefect flows and the command line."""

from .environment import prepare_prefect

prepare_prefect()
