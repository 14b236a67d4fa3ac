"""The ``critedge`` command."""

import argparse
import importlib.util
import io
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from critedge._api.questions import cuts, plans
from critedge.cli.arguments import parse
from critedge.cli.posing import pose
from critedge.cli.saving import Saving
from critedge.core.errors import InputError
from critedge.core.model.gate import Host
from critedge.core.search.listing import DEFAULT_OVERLAP
from critedge.io.dataset import read_dataset
from critedge.io.document import ReadOptions
from critedge.io.writers.json import as_json
from critedge.io.writers.outcome import Outcome, Ranks
from critedge.io.writers.summary import printable, summary

__all__: list[str] = []

_BAD_INPUT, _INTERRUPTED = 2, 130
_SOLVER_OPTIONS = ("method", "effort", "time_limit", "seed", "certify", "n_jobs")
_SPOTS_IN_A_REPORT = 20


def _answers(host: Host[list[int]], args: argparse.Namespace, options: dict[str, Any]) -> list[Any]:
    """The answers in a report's order. Without a report there is one."""
    options |= {
        name: value for name in _SOLVER_OPTIONS if (value := getattr(args, name)) is not None
    }
    options["progress"] = sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None
    if args.rank:
        return [Ranks.of(plans.edge_criticality(host, args.budget, options=options))]
    answers: list[Any] = []
    budget, count = args.budget, args.list
    if args.loss is not None:
        answers.append(plans.cheapest_cut(host, args.loss, options=options))
        budget = answers[0].cost
    elif args.protect is not None:
        question = plans.nodes_to_protect if args.fail == "nodes" else plans.edges_to_protect
        plan = question(host, budget, args.protect, options=options)
        answers += [plan.before, plan] if args.report else [plan]
    elif budget is not None and (count is None or args.report):
        answers.append(cuts.critical_cut(host, budget, options=options))
    if budget is not None and (count is not None or args.report):
        overlap = DEFAULT_OVERLAP if args.overlap is None else args.overlap
        count = _SPOTS_IN_A_REPORT if count is None else count
        answers.append(plans.weak_spots(host, budget, count, overlap=overlap, options=options))
    if args.curve is not None:
        answers.append(plans.connectivity_curve(host, args.curve or None, options=options))
    return answers


def _main_answer(answers: list[Any], args: argparse.Namespace) -> Outcome:
    """The one that is printed and saved."""
    is_second = args.report and (args.protect is not None or args.list is not None)
    return answers[1 if is_second else 0]


def _run(args: argparse.Namespace) -> list[str]:
    """Answer, write and print. Returns the notices, which a failed run keeps to itself."""
    saving = Saving(args)
    reading = ReadOptions(
        **{field.name: getattr(args, field.name) for field in fields(ReadOptions)}
    )
    dataset = read_dataset(args.file, reading)
    host, options, heading = pose(dataset, args)
    saving.check(host)
    notices = dataset.document.remarks + dataset.document.notices
    answers = _answers(host, args, options)
    outcome = _main_answer(answers, args)
    saving.save(host, outcome, answers, [*heading.splitlines(), *notices])
    if args.json:
        print(as_json(host, outcome), flush=True)
        return [*heading.splitlines(), *notices]
    print(*map(printable, heading.split("\n")), summary(host, outcome), sep="\n", flush=True)
    return notices


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            notices = _run(parse(argv))
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, ModuleNotFoundError) as error:
        return _fail(str(error), _BAD_INPUT)
    except OSError as error:
        return _fail(f"{error.filename or 'output'}: {error.strerror}; check the path", _BAD_INPUT)
    except MemoryError:
        return _fail("out of memory; try a smaller network or a larger machine", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    for notice in dict.fromkeys([*notices, *(str(warning.message) for warning in caught)]):
        print(f"critedge: note: {printable(notice)}", file=sys.stderr)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"critedge: error: {printable(message)}", file=sys.stderr)
    return status
