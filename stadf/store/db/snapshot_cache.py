"""Spare a reader from asking the same twice in one transaction."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, Transaction

# An execution option, for connections that cannot write and see one state throughout a transaction.
SNAPSHOT = "stadf_snapshot"

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def once_per_snapshot(
    read: Callable[Concatenate[Connection, _Arguments], _Answer],
) -> Callable[Concatenate[Connection, _Arguments], _Answer]:
    """Callers share the answer, so they must not change it. A writer always gets a fresh one."""
    answers: WeakKeyDictionary[Transaction, dict[Hashable, _Answer]] = WeakKeyDictionary()

    @wraps(read)
    def cached(connection: Connection, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Answer:
        transaction = connection.get_transaction()
        if transaction is None or not connection.get_execution_options().get(SNAPSHOT):
            return read(connection, *args, **kwargs)
        known, key = answers.setdefault(transaction, {}), (args, *kwargs.items())
        if key not in known:
            known[key] = read(connection, *args, **kwargs)
        return known[key]

    return cached
