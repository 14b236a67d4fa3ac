"""The files that the command saves. What can be checked before the work is done, is."""

import argparse
import io
import re
from collections.abc import Sequence
from typing import Any

from critedge import plot
from critedge._present.drawing.atlas import Atlas
from critedge._present.results import ConnectivityCurve, Protection
from critedge.core.errors import InputError, require
from critedge.core.model.gate import Host
from critedge.io.writers.csv import as_csv
from critedge.io.writers.files import check_destinations, check_page_name, layer_writer, write_all
from critedge.io.writers.html.assembly import as_html
from critedge.io.writers.layer import bottleneck_layer, has_places, link_layer, node_layer

_PANEL_INCHES, _PICTURE_DPI = (8, 7), 150
# The reader of a report has no use for a hint at a flag.
_HINT = re.compile(r" \(--[^)]*\)|; see --.*")


class Saving:
    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        paths = args.output, args.output_nodes, args.output_bottlenecks, args.plot, args.report
        check_destinations([path for path in paths if path], [args.file, args.nodes])
        self._writers = {path: layer_writer(path) for path in paths[:3] if path}
        self._maps = [path for path, writer in self._writers.items() if writer is not as_csv]
        if self._maps and args.budget is None and args.loss is None:
            raise InputError(f"a curve is a table, and {self._maps[0]} a map; end it in .csv")
        if args.output and args.protect is not None and args.fail == "nodes":
            raise InputError("this protects nodes, and --output saves links; use --output-nodes")
        if args.plot:
            require("matplotlib", "plot")
        if args.report:
            check_page_name(args.report)
            require("plotly", "report")

    def check(self, host: Host[Any]) -> None:
        if self._maps and not has_places(host):
            raise InputError(
                f"the network has no coordinates to put in {self._maps[0]}; give x and y in a "
                "table with --nodes, or save as .csv"
            )

    def save(self, host: Host[Any], outcome: Any, answers: list[Any], notes: Sequence[str]) -> None:
        args, files = self._args, {}
        for path, layer in (
            (args.output, link_layer),
            (args.output_nodes, node_layer),
            (args.output_bottlenecks, bottleneck_layer),
        ):
            if path:
                files[path] = self._writers[path](layer(host, outcome))
        if args.plot:
            files[args.plot] = _picture(host, outcome, args.plot.suffix[1:].lower())
        if args.report:
            notes = [_HINT.sub("", note) for note in notes]
            files[args.report] = as_html(Atlas(host), answers, args.file.name, notes)
        write_all(files)


def _picture(host: Host[Any], outcome: Any, kind: str) -> bytes:
    panels, (width, height) = 2 if isinstance(outcome, Protection) else 1, _PANEL_INCHES
    figure = require("matplotlib.figure", "plot").Figure(
        (panels * width, height), _PICTURE_DPI, layout="constrained"
    )
    if isinstance(outcome, ConnectivityCurve):
        plot.draw_curve(outcome, ax=figure.subplots())
    else:
        plot.draw_cut(host, outcome, ax=figure.subplots(1, panels))
    image = io.BytesIO()
    figure.savefig(image, format=kind)
    return image.getvalue()
