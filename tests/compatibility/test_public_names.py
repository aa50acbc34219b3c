"""What is public is a promise. `public_names.txt` may gain lines, but never lose or change one."""

import inspect
import re
from pathlib import Path

import pytest

import plexy
import plexy.testing
from support.pins import assert_pinned
from support.tools import ROOT

# Programs make these themselves. Other objects come from methods.
CONSTRUCTED = {"Desktop", "Icon", "Menu", "MenuItem", "TextField"}
PAGES = {
    plexy: ["python-clients.md", "desktop.md", "leases.md"],
    plexy.testing: ["gui-testing.md", "widgets.md"],
}


def parameters(function):
    found = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in found if each.name != "self"]
    return str(inspect.Signature(bare))


def members(kind, public):
    """Its own, and those that it gets from private bases."""
    inherited = {base for parent in kind.__bases__ if parent in public for base in parent.__mro__}
    names = set()
    for base in set(kind.__mro__) - inherited:
        if base.__module__.startswith("plexy"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            names |= set(re.findall(r"\bself\.(\w+)", inspect.getsource(base)))
    protocols = {"__enter__", "__getitem__", "__iter__", "__len__"}
    inherited_names = {name for base in inherited for name in dir(base)}
    return sorted(name for name in names - inherited_names if name[0] != "_" or name in protocols)


def describe(name, value):
    if inspect.isfunction(value):
        return name + parameters(value) + " async" * inspect.iscoroutinefunction(value)
    return name + " settable" * (isinstance(value, property) and value.fset is not None)


def surface(module):
    public = [getattr(module, name) for name in module.__all__]
    for name, value in zip(module.__all__, public, strict=True):
        path = f"{module.__name__}.{name}"
        if not inspect.isclass(value):
            yield describe(path, value)
            continue
        bases = [base for base in value.__bases__ if base in (*public, plexy.Error, OSError)]
        arguments = parameters(value.__init__) if name in CONSTRUCTED else ""
        yield path + arguments + "".join(f" < {base.__name__}" for base in bases)
        for member in members(value, public):
            yield describe(f"{path}.{member}", getattr(value, member, None))


def test_names_and_signatures_are_as_released():
    current = [*surface(plexy), *surface(plexy.testing)]
    assert_pinned(current, Path(__file__).with_name("public_names.txt"))


@pytest.mark.parametrize("module", PAGES, ids=lambda module: module.__name__)
def test_the_manual_names_each_of_them_and_each_argument(module):
    text = "".join((ROOT / "docs" / page).read_text() for page in PAGES[module])
    in_code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))
    promised = re.sub(r"=(\(.*?\)|[^,)]+)| settable| async|__\w+", "", "\n".join(surface(module)))
    assert set(re.findall(r"\w+", promised)) - set(re.findall(r"\w+", in_code)) == set()


@pytest.mark.parametrize("module", PAGES, ids=lambda module: module.__name__)
def test_the_lazy_names_are_the_public_ones(module):
    assert sorted(" ".join(module._NAMES_BY_MODULE.values()).split()) == dir(module)
    with pytest.raises(AttributeError, match="Gadget"):
        _ = module.Gadget
