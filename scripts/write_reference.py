"""write_reference.py PROGRAM: rewrites the generated parts of docs/c_api.md and commands.md."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADERS = ["status", "problem", "solver", "run", "case", "study", "sets", "tools"]
ITEM = re.compile(r"(?:^/\*((?:(?!\*/).)*)\*/\n)?^(\w[^;{]*(?:\{.*?\}[^;{}]*)?;)$", re.M | re.S)


def prose(comment: str) -> str:
    return " ".join(re.sub(r"^\s*\*", "", comment, flags=re.M).split())


def c_api() -> str:
    parts = []
    for name in HEADERS:
        about, _, source = (ROOT / f"include/icosa/{name}.h").read_text().partition("*/")
        parts += [f"## icosa/{name}.h", prose(about.removeprefix("/*"))]
        for comment, code in ITEM.findall(re.sub(r"^#.*", "", source, flags=re.M)):
            names = re.findall(r"(icosa_\w+)\)?\(" if code.endswith(");") else r"(\w+);$", code)
            code = re.sub(r"^( {10}|ICOSA_API )", "", code, flags=re.M) if "API" in code else code
            title = f"### {names[0]}" if names else ""
            parts += filter(None, [title, prose(comment), f"```c\n{code}\n```"])
    return "\n\n".join(parts)


def commands(program: str) -> str:
    def help_of(*words: str) -> str:
        return subprocess.check_output([program, *words, "--help"], text=True).rstrip()

    names = re.findall(r"^  (\w+)  ", help_of(), flags=re.M)
    return "\n\n".join(f"## icosa {name}\n\n```\n{help_of(name)}\n```" for name in names)


def pages(program: str) -> dict[Path, str]:
    """Each page keeps what stands above its marker."""
    generated = {ROOT / "docs/c_api.md": c_api(), ROOT / "docs/commands.md": commands(program)}
    return {
        path: path.read_text().partition("-->")[0] + f"-->\n\n{text}\n"
        for path, text in generated.items()
    }


if __name__ == "__main__":
    for page, contents in pages(sys.argv[1]).items():
        page.write_text(contents)
