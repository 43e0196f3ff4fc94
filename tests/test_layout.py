"""The source stays easy to search: a class name has one meaning, and a folder can be taken in at a glance."""

import ast
from collections import Counter, defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MODULES = [*ROOT.glob("stadf/**/*.py"), *ROOT.glob("flows/**/*.py")]


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for path in MODULES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(str(path.relative_to(ROOT)))
    assert "BubbleTest" in places
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_no_folder_has_more_than_20_modules():
    folder, count = Counter(path.parent for path in MODULES).most_common(1)[0]
    assert count <= 20, folder
