"""Import circles stay small and local, so that a reader can tell what a file may touch.

Imports for types, imports inside functions and Cython's cimports all count. A module's .pyx, .pxd
and .pyi files are one module.
"""

import importlib.util
import re
from pathlib import Path

import grimp
import pytest

PACKAGES = ("plexyd", "plexy", "plexy_bridge", "plexy_apps", "plexy_portal", "plexy_run")
MAX_MODULES = 12
FROM_IMPORT = re.compile(r"^ *from +([\w.]+) +c?import +(\([^)]*\)|.*)", re.MULTILINE)
PLAIN_IMPORT = re.compile(r"^ *c?import +([\w.]+)", re.MULTILINE)


@pytest.fixture(scope="module")
def sources():
    """Each file, with the names of its module and of its package."""
    found = []
    for top in PACKAGES:
        root = Path(importlib.util.find_spec(top).origin).parent
        for path in root.rglob("*"):
            if path.suffix in (".py", ".pyx", ".pxd", ".pyi"):
                package = ".".join(path.parent.relative_to(root.parent).parts)
                module = package if path.stem == "__init__" else f"{package}.{path.stem}"
                found.append((path, module, package))
    return found


@pytest.fixture(scope="module")
def graph(sources):
    """grimp's graph knows only .py files, so imports are read here, from every kind of file."""
    graph = grimp.ImportGraph()
    modules = {module for _, module, _ in sources}
    for path, module, package in sources:
        graph.add_module(module)
        for imported in modules.intersection(imports_in(path.read_text(), package, modules)):
            graph.add_import(importer=module, imported=imported)
    return graph


def imports_in(text, package, modules):
    yield from PLAIN_IMPORT.findall(text)
    for origin, names in FROM_IMPORT.findall(text):
        origin = importlib.util.resolve_name(origin, package)
        for name in re.findall(r"\w+", re.sub(r"#.*| as \w+", "", names)):
            yield f"{origin}.{name}" if f"{origin}.{name}" in modules else origin


def circles(graph):
    """The largest sets of modules in which each leads to every other."""
    found = set()
    for module in graph.modules:
        circle = graph.find_upstream_modules(module) & graph.find_downstream_modules(module)
        if circle - {module}:
            found.add(tuple(sorted({module, *circle})))
    return sorted(found)


def test_the_graph_has_every_import_that_grimp_finds_and_the_cimports(graph):
    python = grimp.build_graph(*PACKAGES, cache_dir=None)
    for module in python.modules:
        ours = graph.find_modules_directly_imported_by(module)
        for imported in python.find_modules_directly_imported_by(module) - ours:
            # grimp puts an import of a compiled module down to that module's package.
            assert imported in {each.rpartition(".")[0] for each in ours}, (module, imported)
    assert graph.direct_import_exists(importer="plexyd.protocol.objects", imported="plexyd._wire")


def test_no_circle_is_large(graph):
    assert [circle for circle in circles(graph) if len(circle) > MAX_MODULES] == []


def test_no_circle_leaves_its_folder(graph, sources):
    folders = {module: package for _, module, package in sources}
    assert [circle for circle in circles(graph) if len({folders[m] for m in circle}) > 1] == []
