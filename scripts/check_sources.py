"""Type-checks each C file with warnings as errors, and runs clang-tidy on it."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def check(entry: dict[str, str]) -> str:
    """Returns the complaints about one file of the compilation database."""
    compiler, *words = shlex.split(entry["command"])
    flags = words[: words.index("-o")]
    commands = [
        [compiler, *flags, "-Werror", "-fsyntax-only", entry["file"]],
        ["clang-tidy", "--quiet", entry["file"], "--", *flags],
    ]
    results = [
        subprocess.run(command, cwd=entry["directory"], capture_output=True, text=True, check=False)
        for command in commands
    ]
    return "".join(result.stdout + result.stderr for result in results if result.returncode)


def main() -> int:
    entries = json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
    # One of the CPU kernels' variants stands for all.
    by_file = {entry["file"]: entry for entry in entries if entry["file"].endswith(".c")}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        complaints = "".join(pool.map(check, by_file.values()))
    print(complaints, end="")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
