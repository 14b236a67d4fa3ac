"""The program that runs HiGHS for `highs`. It imports nothing of critedge."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import warnings
from typing import Any

#: What the program prints once it has its model, and before its result.
READY, REPLY = b"<ready>", b"<reply>"
_SET_PARENT_DEATH_SIGNAL = 1


def solve(arguments: dict[str, Any]) -> dict[str, Any]:
    from scipy.optimize import LinearConstraint, milp

    warnings.simplefilter("ignore")  # scipy warns of each option that it only passes on
    constraints = [LinearConstraint(*rows) for rows in arguments["constraints"]]
    return dict(milp(**{**arguments, "constraints": constraints}))


def _exit_with_parent() -> None:
    """However the parent ends, even by a signal, its end of our input closes."""

    def wait_and_exit() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=wait_and_exit, daemon=True).start()
    # Some versions of scipy hold the GIL while HiGHS runs, so where it can, the system helps.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def main() -> None:
    arguments = pickle.load(sys.stdin.buffer)
    _exit_with_parent()
    print(READY.decode(), flush=True)
    reply = pickle.dumps(solve(arguments)).hex()
    print(REPLY.decode(), reply, flush=True)


if __name__ == "__main__":
    main()
