"""Write the three backends as stubs, with every option and the whole of each docstring.

Those are put together on import, and an editor only reads files. Nothing that needs numpy or a
compiled kernel is imported here, since the build has neither.
"""

import ast
import runpy
import sys
import types
from pathlib import Path

PACKAGE = Path(__file__).parent / "src/critedge"
IMPORTS = """
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Literal
from critedge._api.options import Seed
from critedge.core.structures.arrays import Array
"""


def functions_in(module: ast.Module) -> list[ast.FunctionDef]:
    return [node for node in module.body if isinstance(node, ast.FunctionDef)]


def write_stubs(folder: Path) -> None:
    catalogue = types.ModuleType("critedge._api.catalogue")
    vars(catalogue).update(runpy.run_path(str(PACKAGE / "_api/catalogue.py")))
    sys.modules[catalogue.__name__] = catalogue
    docstring = runpy.run_path(str(PACKAGE / "_api/manual.py"))["docstring"]
    shared = {
        function.name: ast.get_docstring(function)
        for path in PACKAGE.glob("_api/questions/*.py")
        for function in functions_in(ast.parse(path.read_text("utf-8")))
    }
    for name, backend in catalogue.BACKENDS.items():
        module = ast.parse((PACKAGE / f"{name}.py").read_text("utf-8"))
        public = [function for function in functions_in(module) if function.name[0] != "_"]
        for function in public:
            text, arguments = ast.get_docstring(function), function.args
            if function.name in catalogue.QUESTIONS:
                text = docstring(backend, function.name, text, shared[function.name])
                for keyword, option in catalogue.options_of(backend, function.name).items():
                    arguments.kwonlyargs.append(ast.arg(keyword, ast.Name(option.hint)))
                    arguments.kw_defaults.append(ast.Name(repr(option.default)))
            function.body = [ast.Expr(ast.Constant(text))]
            function.decorator_list, arguments.kwarg = [], None
        head = [node for node in module.body[1:] if isinstance(node, ast.ImportFrom | ast.If)]
        module.body = [module.body[0], *ast.parse(IMPORTS).body, *head, *public]
        (folder / f"{name}.pyi").write_text(ast.unparse(module) + "\n", "utf-8")
