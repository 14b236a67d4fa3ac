"""Compile the kernels: every module under ``core`` that imports ``cython``."""

import hashlib
import os
import runpy
import sys
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src")
CHECKED = bool(os.environ.get("CRITEDGE_CHECKED"))
GENERATED = Path("build", "checked" if CHECKED else "cython")
# Cython's support code, memoryviews above all, is compiled once here instead of in every kernel.
SHARED = SOURCE / "critedge/core/structures/_cython.c"
# Fused multiply-add would round differently from one processor to the next.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
if sys.platform == "linux":
    # GCC would spend a quarter of its time on copies of Cython's error handling, and gain nothing.
    FLAGS += ["--param=max-inline-insns-single=15", "--param=max-jump-thread-duplication-stmts=0"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


def extension(module: Path, source: Path) -> Extension:
    name = ".".join(module.relative_to(SOURCE).with_suffix("").parts)
    lighter = ["-O1"] if FLAGS and module == SHARED else []  # it is long, and has no hot loop
    return Extension(name, [source.as_posix()], extra_compile_args=FLAGS + lighter)


def translate(kernels: list[Path]) -> list[Extension]:
    """The kernels as C, translated again only where their content has changed.

    Cython goes by timestamps, and pip installs a fresh Cython for every build, so each further
    ``pip install`` would compile everything again.
    """
    settings = Cython.__version__.encode() + Path("setup.py").read_bytes()
    headers = b"".join(path.read_bytes() for path in sorted(SOURCE.rglob("*.pxd")))
    inputs = {SHARED: b""} | {path: headers + path.read_bytes() for path in kernels}
    digests = {path: hashlib.sha256(settings + text).digest() for path, text in inputs.items()}
    stamps = {path: GENERATED / path.with_suffix(".sha256") for path in inputs}
    stale = [p for p in inputs if not stamps[p].exists() or stamps[p].read_bytes() != digests[p]]
    if stale:
        cythonize(
            [extension(path, path) for path in stale],
            build_dir=str(GENERATED),
            include_path=[str(SOURCE)],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=extension(SHARED, SHARED).name,
            nthreads=os.cpu_count(),
            force=True,
        )
    for path in stale:
        stamps[path].write_bytes(digests[path])
    return [extension(path, GENERATED / path.with_suffix(".c")) for path in inputs]


class BuildWithStubs(build_ext):
    def run(self) -> None:
        super().run()
        folder = SOURCE if self.inplace else Path(self.build_lib)
        runpy.run_path("stubs.py")["write_stubs"](folder / "critedge")


if __name__ == "__main__":
    modules = sorted(SOURCE.glob("critedge/core/**/*.py"))
    setup(
        ext_modules=translate([m for m in modules if "\nimport cython\n" in m.read_text("utf-8")]),
        cmdclass={"build_ext": BuildWithStubs},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
