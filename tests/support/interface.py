"""All that an installation offers to users' programs, as lines that a later release must still have.

It imports nothing from the tests, so that any release's Python can run it.
"""

import inspect
import sqlite3
import typing
from contextlib import closing
from enum import Enum
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import jinja2
import yaml
from pydantic import BaseModel

import stadf

FLOWS = ("nightly", "backfill")


def interface(database, checkout):
    """`database` is a SQLite file of this installation's schema."""
    parts = (_library(), _commands(), _settings(), _exports(), _views(database), _templates())
    return {line for part in (*parts, _deployments(checkout), _desk(database.parent)) for line in part}


def _deployments(checkout):
    for file in checkout.glob("prefect.yaml"):
        for deployment in yaml.safe_load(file.read_text())["deployments"]:
            yield f"deployment {deployment['name']} {deployment['entrypoint']}"


def _desk(home):
    """Each route with its parameters, and each field of the API's replies. Early releases have no desk."""
    if not (Path(stadf.__file__).parent / "desk").is_dir():
        return
    app = import_module("stadf.desk.app").create_app(home, "http://127.0.0.1")
    for method, path, route in routes_of(app):
        yield f"route {method} {path}"
        yield from (f"query {method} {path} {field.alias}" for field in route.dependant.query_params)
    schema = import_module("stadf.desk.api.schema").openapi_schema(app, "")
    for name, record in schema["components"]["schemas"].items():
        yield from (f"field {name} {field}" for field in record.get("properties", ()))


def routes_of(app):
    """The method, path and route of all that an app serves."""
    routes = import_module("fastapi.routing").iter_route_contexts(app.routes)
    return [(method, route.path_format, route) for route in routes for method in sorted(route.methods)]


def _library():
    root = Path(stadf.__file__).parent
    for path in root.rglob("*.py"):
        if "\n__all__ = " in path.read_text(encoding="utf-8"):
            name = ".".join(("stadf", *path.relative_to(root).with_suffix("").parts)).removesuffix(
                ".__init__"
            )
            module = import_module(name)
            for offered in module.__all__:
                yield from _object(f"{name}.{offered}", getattr(module, offered))
    for name in FLOWS:
        yield from _object(
            f"stadf.flows.{name}.{name}", getattr(import_module(f"stadf.flows.{name}"), name).fn
        )


def _object(name, value):
    yield f"name {name}"
    if inspect.isfunction(value):
        yield from _parameters(name, value)
    elif inspect.isclass(value) and value.__module__.startswith("stadf"):
        if hasattr(value, "_fields"):
            yield f"tuple {name} {' '.join(value._fields)}"
        if issubclass(value, Enum):
            yield from (f"member {name}.{member.name} {member.value}" for member in value)
        for base in (base for base in value.__mro__ if base.__module__.startswith("stadf")):
            for member in (*vars(base), *inspect.get_annotations(base)):
                if not member.startswith(("_", "model_")):
                    yield from _object(f"{name}.{member}", vars(base).get(member))


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"required {name} {' '.join(p.name for p in parameters if _is_required(p))}".rstrip()
    for place, parameter in enumerate(parameters):
        yield f"parameter {name} {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"position {name} {parameter.name} {place}"
        if isinstance(parameter.default, bool | int | float | str):
            yield f"default {name} {parameter.name} {parameter.default!r}"


def _is_required(parameter):
    is_rest = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_rest


def _commands(app=None, path="stadf"):
    app = app or import_module("stadf.flows.cli").app
    for name in (name for name in app if not name.startswith("-")):
        yield f"command {path} {name}"
        yield from _commands(app[name], f"{path} {name}")
        for argument in app[name].assemble_argument_collection() if app[name].default_command else ():
            yield from (f"flag {path} {name} {flag}" for flag in argument.names if flag.startswith("-"))


def _settings(model=None, prefix=""):
    for name, field in (model or import_module("stadf.settings").Settings).model_fields.items():
        yield f"setting {prefix}{name}"
        for section in _sections(field.annotation):
            yield from _settings(section, f"{prefix}{name}.")


def _sections(annotation):
    if (
        not typing.get_origin(annotation)
        and inspect.isclass(annotation)
        and issubclass(annotation, BaseModel)
    ):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from _sections(inner)


def _exports():
    for dataset, columns in import_module("stadf.store.exports").COLUMNS.items():
        yield from (f"export {dataset} {place} {column}" for place, column in enumerate(columns))


def _views(database):
    query = "SELECT v.name, cid, c.name FROM sqlite_master AS v, pragma_table_info(v.name) AS c"
    with closing(sqlite3.connect(database)) as connection:
        for row in connection.execute(f"{query} WHERE v.type = 'view'").fetchall():
            yield "view {} {} {}".format(*row)


def _templates():
    for file in files("stadf.templates").iterdir():
        if file.name.endswith((".html", ".txt", ".css", ".js")):
            yield f"template {file.name}"
        if file.name.endswith((".html", ".txt")):
            tree = jinja2.Environment().parse(file.read_text(encoding="utf-8"))
            yield from (f"block {file.name} {block.name}" for block in tree.find_all(jinja2.nodes.Block))
