"""Every public name teaches its use, and its example is true."""

import doctest
import inspect
import re
from functools import cached_property

import pytest

import stadf

NAMES = [name for name in stadf.__all__ if name != "__version__"]


def sections(thing):
    parts = re.split(r"(?m)^([A-Z][\w ]+)\n-{3,}\n", inspect.cleandoc(thing.__doc__))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    return [name for line in re.findall(r"(?m)^(\w[\w, ]*) :", section) for name in line.split(", ")]


@pytest.mark.parametrize("name", [name for name in NAMES if name.islower()])
def test_a_function_has_every_section_and_describes_every_parameter(name):
    function = getattr(stadf, name)
    found = sections(function)
    missing = {"Parameters", "Returns", "Raises", "References", "Examples"} - set(found)
    # The odds are a fit of the project's own, with no paper behind them.
    assert missing <= ({"References"} if name == "fall_odds" else set())
    assert entries(found["Parameters"]) == list(inspect.signature(function).parameters)
    assert ">>>" in found["Examples"]


@pytest.mark.parametrize("name", [name for name in NAMES if not name.islower()])
def test_a_class_describes_every_member(name):
    kind = getattr(stadf, name)
    fields = {field for field in inspect.get_annotations(kind) if field[0] != "_"} - {"sample"}
    assert set(entries(sections(kind).get("Attributes", ""))) == fields
    for member, value in inspect.getmembers(kind):
        if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property | cached_property)):
            assert value.__doc__, member


@pytest.mark.parametrize("thing", [stadf, *(getattr(stadf, name) for name in NAMES)], ids=["package", *NAMES])
def test_the_example_runs_as_written(thing):
    example, report = doctest.DocTestParser().get_doctest(thing.__doc__, {}, thing.__name__, None, 0), []
    result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        example, out=report.append
    )
    assert not result.failed, "".join(report)
