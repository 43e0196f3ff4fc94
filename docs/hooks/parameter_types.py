"""A Griffe extension that shows a parameter's type as its docstring words it.

Griffe would read {"sign-flip", "table"} as Python, and print the first as a subtraction.
"""

import re

import griffe


class AsWritten(griffe.Extension):
    def on_function(self, *, func: griffe.Function, **_: object) -> None:
        if not func.docstring:
            return
        written = dict(re.findall(r"(?m)^(\w+) : (.+?)(?:, optional)?$", func.docstring.value))
        for section in func.docstring.parsed:
            if section.kind is griffe.DocstringSectionKind.parameters:
                for parameter in section.value:
                    parameter.annotation = written.get(parameter.name, parameter.annotation)
                    if parameter.name in func.parameters:
                        parameter.value = func.parameters[parameter.name].default
