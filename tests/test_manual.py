"""The manual against the source, and the check of the source's structure."""

import re
import subprocess
from pathlib import Path

import check_structure
import pytest
import write_reference
from conftest import BUILD, ROOT, icosa

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def without_code(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", without_code(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', without_code(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_the_references_are_up_to_date():
    for page, text in write_reference.pages(str(BUILD / "icosa")).items():
        assert page.read_text() == text, "run `make reference`"


def test_every_public_call_is_described():
    headers = "".join(path.read_text() for path in ROOT.glob("include/icosa/*.h"))
    described = re.findall(r"^### (\w+)\n\n[^`]", (ROOT / "docs/c_api.md").read_text(), flags=re.M)
    calls = re.findall(r"^ICOSA_API [^(;]*?(icosa_\w+)\(", headers, flags=re.M)
    assert len(calls) > 20 and set(calls) - set(described) == set()


def test_the_man_page_has_every_flag():
    flags = set(re.findall(r"--[a-z-]+", (ROOT / "docs/commands.md").read_text().split("-->")[1]))
    manual = (ROOT / "docs/icosa.1").read_text().replace("\\-", "-")
    assert "--restart" in icosa("run", "--help")
    assert {flag for flag in flags if flag not in manual} <= {"--help", "--usage"}


def test_the_gallery_shows_every_case():
    shown = re.findall(r"^    icosa run cases/(\S+)", (ROOT / "docs/gallery.md").read_text(), re.M)
    assert sorted(shown) == sorted(path.name for path in ROOT.glob("cases/*.lua"))


def test_the_example_in_c_prints_what_it_says():
    Path("main.c").write_text(
        re.search(r"```c\n(.*?)```", (ROOT / "docs/c_api.md").read_text(), re.S)[1]
    )
    flags = [f"-I{ROOT}/include", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-licosa"]
    subprocess.run(["cc", "main.c", *flags], check=True)
    assert subprocess.check_output(["./a.out"], text=True) == "0.0050\n"


@pytest.mark.parametrize(("called_by_b", "circles"), [("a", 1), ("outside", 0)])
def test_a_circle_of_calls_is_found(called_by_b, circles):
    for name, called in (("a", "b"), ("b", called_by_b)):
        Path(f"{name}.c").write_text(f"void {called}(void); void {name}(void) {{ {called}(); }}")
    subprocess.run(["cc", "-c", "a.c", "b.c"], check=True)
    assert len(check_structure.call_circles([Path("a.o"), Path("b.o")])) == circles


def test_an_include_past_the_seam_is_found():
    for folder in ("output", "backend"):
        Path("src", folder).mkdir(parents=True)
        Path("src", folder, "new.c").write_text('#include "grid/box/plan.h"\n')
    assert check_structure.forbidden_includes(Path()) == [
        "src/output/new.c must not include grid/box/plan.h"
    ]
