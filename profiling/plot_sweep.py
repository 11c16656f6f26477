"""Plots the output of `icosa bench --json` as throughput per velocity set against the roofline."""

import argparse
import json
import sys
from pathlib import Path

try:
    from matplotlib.figure import Figure
except ImportError:
    sys.exit("matplotlib is missing: run `make python`, then use .venv/bin/python")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sweep", type=Path, help="the JSON file")
    parser.add_argument("picture", type=Path, help="the PNG or SVG file to write")
    arguments = parser.parse_args()
    runs = json.loads(arguments.sweep.read_text())

    figure = Figure(figsize=(8, 1.2 + 0.32 * len(runs)), layout="constrained")
    axes = figure.add_subplot()
    rows, rates = range(len(runs)), [run["mlups"] for run in runs]
    spread = [
        [run["mlups"] - run["mlups_min"] for run in runs],
        [run["mlups_max"] - run["mlups"] for run in runs],
    ]
    shares = [run.get("share", run["roofline"]) for run in runs]  # version 0.1 has only the second
    rooflines = [rate / share for rate, share in zip(rates, shares, strict=True)]
    limits = axes.barh(rows, rooflines, color="0.85", label="roofline")
    axes.barh(rows, rates, xerr=spread, label="measured")
    axes.bar_label(limits, [f" {share:.0%}" for share in shares])
    names = [
        f"{run['set']}, {run['precision']}, order {run['order']}, {run['nodes']:.2g} nodes"
        for run in runs
    ]
    axes.set_yticks(rows, names)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set(xlabel="million node updates per second", title=runs[0]["device"])
    axes.legend()
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
