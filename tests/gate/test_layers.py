"""Each folder uses only those before it, whether it imports them at once or on use."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from support.data import ROOT

LAYERS = [
    "errors",
    "caveat",
    "wording",
    "notebook",
    "settings",
    "releases",
    "history",
    "models",
    "forecast",
    "policy",
    "planning",
    "backtesting",
    "watching",
    "results",
    "outputs",
    "pipeline",
    "api",
    "automation",
    "cli",
    "__main__",
]
FILES = {
    ".".join(file.relative_to(ROOT / top).with_suffix("").parts): file
    for top in ("gate", "connectors")
    for file in (ROOT / top).rglob("*.py")
}
FOLDERS = {name.rpartition(".")[0] for name in FILES}


def imported(source):
    """Modules named by any import statement, or in a string given to `import_module`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "write imports in full"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and "import_module" in ast.unparse(node.func):
            yield from re.findall(r"relgate[\w.]*\w", ast.unparse(node))


def own_module(name):
    while name and name not in FILES and name not in FOLDERS:
        name = name.rpartition(".")[0]
    return name


IMPORTS = sorted(
    {
        (name, target)
        for name, file in FILES.items()
        if name != "relgate.__init__"  # the public names, loaded on use
        for target in map(own_module, imported(file.read_text(encoding="utf-8")))
        if "." in target
    }
)


@pytest.mark.parametrize(
    "source",
    [
        "def late():\n    from relgate.cli.parser import Call",
        "if TYPE_CHECKING:\n    import relgate.cli.parser",
        "from relgate.cli import parser",
        "import_module(f'relgate.cli.parser.{name}')",
    ],
)
def test_lazy_imports_are_seen(source):
    assert [own_module(name) for name in imported(source)] == ["relgate.cli.parser"]


def test_each_layer_uses_only_those_before_it():
    def layer(module):
        package, name, *_ = module.split(".")
        return LAYERS.index(name) if package == "relgate" else -1

    assert len(IMPORTS) > 500
    assert [(user, used) for user, used in IMPORTS if layer(used) > layer(user)] == []


def test_no_folders_import_each_other_in_a_circle():
    """Within each folder, its subfolders and files are taken as wholes."""
    uses = defaultdict(set)
    for user, used in IMPORTS:
        pairs = enumerate(zip(user.split("."), used.split("."), strict=False), 1)
        if depth := next((depth for depth, (one, other) in pairs if one != other), None):
            uses[tuple(user.split(".")[:depth])].add(tuple(used.split(".")[:depth]))
    assert list(TopologicalSorter(uses).static_order())  # a circle raises, and names itself


def test_the_architecture_page_has_the_layers_in_their_order():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    table = page.partition("| Layer |")[2].partition("\n\n")[0]
    named = re.findall(r"`(\w+)", " ".join(re.findall(r"^\| (.*?) \|", table, re.M)))
    assert named == LAYERS[LAYERS.index("settings") : LAYERS.index("__main__")]
