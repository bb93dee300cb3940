"""Rules for the package and the notebooks that no single feature's test would notice."""

import ast
import inspect
import json
import re
import sys
import tomllib
from functools import reduce

import pytest

import kzero as kz
import reference
from publish import PACKAGE, ROOT, contents
from publish.api import public_names
from publish.refresh import notebooks

# A module may import from its own row's earlier entries, and from earlier rows.
PHYSICS = """
    _checks _memory phasors parsing units compensation lines measurement waveforms sampling network
    instruments load directional location selection relay pilot infeed capacitors disturbance
    systems report forms
""".split()  # noqa: SIM905
ORDER = [
    *PHYSICS,
    "styles",
    "plots",
    "explore",
    "logic",
    "diagrams",
    "quiz",
    "records",
    "homework",
    "cli",
]
CHAPTERS = [path for path in notebooks() if re.match(r"(?!00)\d\d-", path.name)]


def imports(path):
    """Yield the first name of each import: ".name" for one of kzero's own modules."""
    depth = len(path.relative_to(PACKAGE).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from ("." * bool(node.level) + name.partition(".")[0] for name in names)


def modules():
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not name.startswith("__"):
            yield name, set(imports(path)) - sys.stdlib_module_names - {".__version__"}


def test_imports_run_one_way():
    backwards = {
        (name, used)
        for name, uses in modules()
        for used in uses
        if used.startswith(".") and ORDER.index(used[1:]) >= ORDER.index(name)
    }
    assert not backwards


def test_the_physics_needs_only_numpy():
    outside = {
        used for name, uses in modules() if name in PHYSICS for used in uses if used[0] != "."
    }
    assert outside == {"numpy"}


def test_a_plain_install_has_all_that_students_import():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    used = {used for _, uses in modules() for used in uses if used[0] != "."}
    for path in notebooks():
        code = "\n".join("".join(c["source"]) for c in cells(path) if c["cell_type"] == "code")
        used |= set(re.findall(r"^\s*(?:import|from) (\w+)", code, re.M))
    allowed = {re.match(r"\w+", line)[0] for line in declared} | {"kzero", "IPython"}
    assert used - sys.stdlib_module_names <= allowed


def test_every_public_name_is_documented_and_used():
    names = [name for listed in public_names().values() for name in listed]
    values = {name: reduce(getattr, name.split("."), kz) for name in names}
    assert not [
        name for name, value in values.items() if callable(value) and not inspect.getdoc(value)
    ]
    users = [*notebooks(), *(ROOT / "course").rglob("*.ipynb")]
    book = "".join(path.read_text("utf-8") for path in users)
    unused = [name for name in names if not re.search(rf"\b{name.rpartition('.')[2]}\b", book)]
    # A class may reach the reader only as what a function returns.
    assert not [name for name in unused if not inspect.isclass(values[name])]


def cells(path):
    return json.loads(path.read_text("utf-8"))["cells"]


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_a_committed_notebook_is_listed_and_holds_no_live_output(path):
    assert path.relative_to(ROOT).with_suffix("").as_posix() in contents.pages()
    text = path.read_text("utf-8")
    assert not re.search(r"<svg|vnd\.jupyter\.widget|np\.(complex|float)\d+\(|```\{", text)
    assert all(cell.get("execution_count", True) for cell in cells(path)), "run make refresh"


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_all_its_parts(path):
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    assert text.count("@kz.explorer") >= 2
    assert "kz.Diagram" in text
    assert any(cell["metadata"].keys() & {"slide", "slides"} for cell in cells(path))
    assert 3 <= text.count("kz.Question(") <= 4
    assert 4 <= text.count("<summary>Solution</summary>") <= 6


def test_the_errata_show_every_set_of_cases():
    page = (ROOT / "book" / "appendices" / "errata.md").read_text("utf-8")
    shown = " ".join(re.findall(r"\{published-values\} (.*)", page)).split()
    assert sorted(shown) == sorted(reference.sources())


def test_a_type_checker_sees_through_the_lazy_names(tmp_path):
    from mypy import api

    (tmp_path / "user.py").write_text('import kzero as kz\nkz.Lime("1")\nkz.k0(1, 2, 3)\n')
    report = api.run([str(tmp_path / "user.py"), "--cache-dir", str(ROOT / ".mypy_cache")])[0]
    assert re.search(r'user.py:2: error: Module has no attribute "Lime"', report)
    assert re.search(r'user.py:3: error: Too many .*arguments for "k0"', report)


def test_the_stub_lists_every_topic_module():
    listed = re.findall(r"(\w+) as \1\b", (PACKAGE / "__init__.pyi").read_text("utf-8"))
    assert not [name for name in ORDER if name[0] != "_" and name not in listed]
