"""The package's shape. `lint-imports` checks the order of its top-level parts."""

from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import disfl

ROOT = Path(disfl.__file__).parent
MODULES = [path.relative_to(ROOT) for path in ROOT.rglob("*.py") if not path.name.startswith("__")]


def test_no_import_circle_even_through_functions():
    graph = grimp.build_graph("disfl", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # A circle raises CycleError, which names its modules.
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in MODULES)
    assert counts[Path()] <= 8
    assert [folder for folder, count in counts.items() if count > 20] == []


def test_module_names_do_not_recur():
    names = Counter(path.name for path in MODULES)
    assert [name for name, count in names.items() if count > 1] == []
