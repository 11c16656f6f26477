"""Refuses circles of calls between source files, and includes that bypass a seam."""

import graphlib
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# A header whose path begins with the key may be included only from these places.
PRIVATE = {
    "grid/box/": ("src/grid/box/", "src/backend/", "src/solver/trials/", "src/tools/bench.c"),
    "grid/mesh/": ("src/grid/mesh/", "src/backend/", "src/tools/bench.c"),
    "grid/kinds.h": ("src/grid/",),
    "grid/subdomain.h": ("src/grid/", "src/solver/", "src/checkpoint/"),
    "solver/private.h": ("src/solver/",),
    "checkpoint/format.h": ("src/checkpoint/",),
    "solver/": ("src/solver/", "src/checkpoint/", "src/run/", "src/study/", "src/tools/"),
}


def forbidden_includes(root: Path) -> list[str]:
    return [
        f"{source} must not include {header}"
        for source in sorted(path.relative_to(root) for path in root.glob("src/**/*.*"))
        for header in re.findall(r'#include "(.*)"', (root / source).read_text())
        for private, users in PRIVATE.items()
        if header.startswith(private) and not str(source).startswith(users)
    ]


def call_circles(objects: list[Path]) -> list[str]:
    """Gives one circle, if there is any. An object file calls those that define what it lacks."""
    defined: dict[str, Path] = {}
    needed: dict[Path, list[str]] = {}
    for path in objects:
        lines = subprocess.check_output(["nm", "--extern-only", "--portability", path], text=True)
        symbols = [line.split()[:2] for line in lines.splitlines()]
        needed[path] = [name for name, kind in symbols if kind == "U"]
        defined |= {name: path for name, kind in symbols if kind in "TDRB"}
    calls = {path: {defined[n] for n in names if n in defined} for path, names in needed.items()}
    try:
        graphlib.TopologicalSorter(calls).prepare()
    except graphlib.CycleError as circle:
        return ["calls run in a circle: " + " -> ".join(p.stem for p in circle.args[1][::-1])]
    return []


def main() -> int:
    # The build folder keeps the objects of sources that have since been moved or removed.
    objects = [
        path
        for path in Path(sys.argv[1]).glob("CMakeFiles/icosa_c*.dir/src/**/*.o")
        if (ROOT / str(path).split(".dir/")[-1].removesuffix(".o")).exists()
    ]
    complaints = forbidden_includes(ROOT) + call_circles(objects)
    print(*complaints, sep="\n", end="\n" * bool(complaints))
    return 1 if complaints or not objects else 0


if __name__ == "__main__":
    sys.exit(main())
