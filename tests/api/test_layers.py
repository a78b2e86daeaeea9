"""The core's includes point one way: a folder uses only those above it in the manual's table."""

import graphlib
import re

from harness import ROOT


def includes():
    """For each module, a source file and its header, the others that it includes."""
    graph = {}
    for path in (ROOT / "core").rglob("*.[ch]"):
        module = f"{path.parent.name}/{path.stem}"
        found = re.findall(r'#include "(.*)\.h"', path.read_text())
        assert all(name.startswith("core/") for name in found), path
        graph.setdefault(module, set()).update({name[len("core/") :] for name in found} - {module})
    return graph


def test_no_circle_among_the_files():
    graph = includes()
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_a_folder_uses_only_those_before_it():
    manual = (ROOT / "docs/development.md").read_text()
    order = re.findall(r"^\| `core/(\w+)` \|", manual, re.MULTILINE)
    upward = [
        (module, used)
        for module, modules in includes().items()
        for used in modules
        if order.index(used.split("/")[0]) > order.index(module.split("/")[0])
    ]
    assert not upward


def test_no_two_public_types_share_a_name():
    headers = [path for part in ("core", "server") for path in (ROOT / part).rglob("*.h")]
    names = [name for path in headers for name in re.findall(r"^} (\w+);", path.read_text(), re.M)]
    assert len(names) > 100 and {name for name in names if names.count(name) > 1} == set()
