"""`icosa compare` reads other programs' tables, and says which columns it took."""

import re
from pathlib import Path

import pytest
from conftest import ROOT, icosa, run

ROWS = "0 0.125 0.01 0.375\n0.5 0.12 0.01 0.425\n1 0.115 0.01 0.475\n"


def largest_difference(*words):
    return float(re.search(r"(?:largest|max).* (\S+) at", icosa("compare", *words))[1])


@pytest.fixture
def decay():
    Path("run.csv").write_text("time,k\n0,0.125\n0.25,0.1225\n1,0.115\n")
    return "run.csv"


@pytest.mark.parametrize(
    "text",
    [
        "# Time - Energy - Loss - Enstrophy\n" + ROWS,
        "% Time Energy Loss Enstrophy\n" + ROWS,
        "! Time Energy Loss Enstrophy\n" + ROWS.replace("0.125", "1.25D-01"),
        "# Time [s] Energy [m^2 / s^2] Loss (W) Enstrophy\n" + ROWS,
        'TITLE = "decay"\nVARIABLES = "Time" "Energy" "Loss" "Enstrophy"\nZONE I=3, F=POINT\n'
        + ROWS,
        'VARIABLES = "Time"\n"Energy"\n"Loss"\n"Enstrophy"\nZONE T="a"\n' + ROWS,
        "# 1:Time 2:Energy 3:Loss 4:Enstrophy\n" + ROWS,
        "time,Energy,source,note\n0,0.125,table,DNS\n1,0.115,table,DNS\n",
        "n,Time (s),Energy\n0,0,0.125\n1,0.5,0.12\n2,1,0.115\n",
    ],
)
def test_headers_of_other_programs(decay, text):
    Path("other.dat").write_text(text)
    assert largest_difference(decay, "other.dat", "--column", "k=Energy") < 1e-15
    assert "Energy" in icosa("compare", decay, "other.dat", "--column", "k=Energy")


def test_a_header_that_does_not_fit_the_rows_is_never_guessed_at(decay):
    Path("other.dat").write_text("# The Time and the Energy of the decay\n" + ROWS)
    assert "number" in icosa("compare", decay, "other.dat", "--column", "k=Energy", status=2)
    assert largest_difference(decay, "other.dat", "--column", "k=2") < 1e-15


def test_a_line_probe_gives_its_last_profile_or_that_of_a_time():
    run(ROOT / "cases/poiseuille.lua", "out", cells=3, stop=30)
    Path("exact.csv").write_text("y,u\n-0.5,0.75\n0,1\n0.5,0.75\n")
    words = ["out/probe_profile.csv", "exact.csv", "--column", "velocity_x=u"]
    assert largest_difference(*words) < 0.01
    assert largest_difference(*words, "--time", 0) == pytest.approx(1, abs=1e-3)


def test_compare_takes_digitised_curves_as_they_are():
    Path("run.csv").write_text("step,time,k\n0,0,0\n10,1,2\n20,2,4\n")
    Path("paper.csv").write_text("t,E\n1.5,3.3\n0.5,1\n1.5,2.6\n7,100\n")
    text = icosa("compare", "run.csv", "paper.csv", "--column", "k=E")
    assert f"{(0.25 / 3) ** 0.5:.6e}" in text and "4.000000e-01 at 1.5" in text
    Path("swapped.csv").write_text("E,t\n3.3,1.5\n1,0.5\n2.6,1.5\n100,7\n")
    swapped = icosa("compare", "run.csv", "swapped.csv", "--column", "k=E")
    assert swapped.splitlines()[:-1] == text.splitlines()[:-1]
    assert "'E' (column 1) along 't' (column 2)" in swapped
    assert "no column 'k'" in icosa("compare", "run.csv", "paper.csv", "--column", "k", status=2)


def test_crowded_points_count_less_in_the_rms_over_the_range():
    Path("run.csv").write_text("t,k\n0,0\n9,0\n")
    Path("paper.csv").write_text("t,k\n0,0\n4,0\n6,1\n7,1\n7,1\n8,1\n")
    text = icosa("compare", "run.csv", "paper.csv", "--column", "k")
    # The points stand for 4, 3, 1.5, 0.5, 0.5 and 1.
    assert re.search(f"rms difference +{(4 / 6) ** 0.5:.6e}", text)
    assert re.search(f"rms over the range +{(3.5 / 10.5) ** 0.5:.6e}", text)


@pytest.mark.parametrize(
    "text",
    [
        'time,k\n0.5,"1,428"\n2.5,916\n',
        "time;k\n0,5;1.428\n2,5;916\n",
        "time,k\ns,m^2/s^2\n0.5,1428\n2.5,916\n",
        "time  other     k\n 0.5      7  1428\n 2.5          916\n",
        "time k\n0.5 1428\n\n2.5 916\n",
        'time,k\n0.5,"1,428.00"\n2.5,916.00\n',
        "time;k\n0,5;1.428,00\n2,5;916,00\n",
    ],
    ids=[
        "thousands",
        "thousands by points",
        "units",
        "an empty cell",
        "an empty row",
        "both marks",
        "both marks, swapped",
    ],
)
def test_a_table_as_it_comes_gives_the_clean_values(text):
    Path("clean.csv").write_text("time,k\n0.5,1428\n2.5,916\n")
    Path("other.csv").write_text(text)
    assert "2 reference points" in icosa("compare", "clean.csv", "other.csv", "--column", "k")
    assert largest_difference("clean.csv", "other.csv", "--column", "k") == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('time,k\n0,"1,428"\n1,916\n', "line 2.*thousands separator"),
        ("time k other\n0 1 2\n1 2\n", "line 3 has fewer than 3 values"),
        ("# time k\n0 1\n1 2\n\n\n0 5\n1 6\n", "line 6 begins a second curve"),
    ],
)
def test_an_ambiguous_table_is_refused(decay, text, cause):
    Path("other.csv").write_text(text)
    assert re.search(cause, icosa("compare", decay, "other.csv", "--column", "k", status=2))
