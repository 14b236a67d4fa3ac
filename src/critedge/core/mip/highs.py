"""Run HiGHS in a process of its own, because nothing else stops it promptly."""

import os
import pickle
import re
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from critedge.core.mip import highs_worker
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import RealArray

# The search has supplied the answer, so HiGHS should spend its time on the proof.
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
}
_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2
_POLL_SECONDS = 0.1
# An error quotes this much from the end of the log.
_QUOTED_BYTES = 500
# HiGHS gets less than all of the time, so that it can still report its bound.
_TIME_SHARE, _START_SECONDS = 0.9, 0.5
# scipy drops the bound when HiGHS stops with no solution of its own, but the log still has it.
_LOGGED_BOUND = re.compile(rb"Dual bound +(-?\d[\d.e+-]*)")
_INTERPRETER_NAME = re.compile(r"(python|pypy)[\d.]*[dtw]?(\.exe)?", re.IGNORECASE)


@dataclass(frozen=True)
class MilpResult:
    #: The best values found for the variables, if any.
    values: RealArray | None
    #: No solution has a lower objective, to within HiGHS's tolerances.
    bound: float
    is_finished: bool


def solve_milp(arguments: dict[str, Any], cutoff: float, run: Run) -> MilpResult:
    """``scipy.optimize.milp``, seeking values up to `cutoff`."""
    result, log = None, b""
    if (seconds := _TIME_SHARE * run.seconds_left() - _START_SECONDS) > 0:
        options = {**_OPTIONS, "objective_bound": cutoff, "time_limit": seconds}
        result, log = _solve_somewhere({**arguments, "options": options}, run)
    if result is None or result["status"] not in (_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE):
        return MilpResult(None, -np.inf, is_finished=False)
    bound = cutoff if result["status"] == _INFEASIBLE else result.get("mip_dual_bound")
    if bound is None:
        bound = float(logged[1]) if (logged := _LOGGED_BOUND.search(log)) else -np.inf
    return MilpResult(result["x"], min(bound, cutoff), result["status"] != _OUT_OF_TIME)


def best_found(arguments: dict[str, Any], run: Run) -> RealArray | None:
    """``scipy.optimize.milp`` as a heuristic. In this process, HiGHS would print what it likes."""
    options = {**arguments["options"], "time_limit": _TIME_SHARE * run.seconds_left()}
    result = _solve_somewhere({**arguments, "options": options}, replace(run, bar=None))[0]
    return None if result is None else result["x"]


def _solve_somewhere(arguments: dict[str, Any], run: Run) -> tuple[dict[str, Any] | None, bytes]:
    for interpreter in _interpreters():
        try:
            return _solve_in_child(interpreter, arguments, run)
        except OSError:
            continue
    # With no Python to start, HiGHS runs here, where only its own time limit can stop it.
    with warnings.catch_warnings():
        return highs_worker.solve(arguments), b""


def _interpreters() -> list[str]:
    """In a program that embeds Python, such as QGIS, ``sys.executable`` is that program."""
    if getattr(sys, "frozen", False):
        return []
    versioned = "python{}.{}".format(*sys.version_info)
    home = Path(sys.exec_prefix)
    paths = Path(sys.executable or ""), home / "bin" / versioned, home / "python.exe"
    return [str(path) for path in paths if _INTERPRETER_NAME.fullmatch(path.name)]


def _solve_in_child(
    interpreter: str, arguments: dict[str, Any], run: Run
) -> tuple[dict[str, Any] | None, bytes]:
    """The result, or None if time ran out, and the log. OSError if the child cannot start."""
    request = pickle.dumps({**arguments, "options": {**arguments["options"], "disp": True}})
    with (
        subprocess.Popen(
            [interpreter, "-P", highs_worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        ) as child,
        ThreadPoolExecutor(1, "critedge") as reader,
    ):
        try:
            exchange = reader.submit(_exchange, child, request)
            while not wait([exchange], _POLL_SECONDS).done:
                if run.expired():
                    return None, b""
                run.report("proof", 0.0)
            log, mark, reply = exchange.result().partition(highs_worker.REPLY)
            status = child.wait()
        finally:
            child.kill()
    if highs_worker.READY not in log:
        raise OSError(f"{interpreter} cannot run scipy")
    if not mark:
        raise RuntimeError(
            f"HiGHS ended with status {status}; if memory ran out, use certify=True in place of "
            f"method='exact'. {log[-_QUOTED_BYTES:].decode(errors='replace')}"
        )
    return pickle.loads(bytes.fromhex(reply.split()[0].decode())), log


def _exchange(child: Any, request: bytes) -> bytes:
    """The child's input stays open, since its closing tells the child that we are gone."""
    unsent = memoryview(request)
    while unsent:
        unsent = unsent[child.stdin.write(unsent) :]
    return child.stdout.read()
