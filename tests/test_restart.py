"""A run that is stopped in any way continues as if it had not been."""

import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from conftest import (
    EVERYTHING,
    ON_MESH,
    ROOT,
    WIDE_RANGE,
    WITH_BODIES,
    assert_same_tables,
    command,
    edited_case,
    results,
    run,
    table,
    warnings,
    written_case,
)

LONG = {"steps": 3000, "every": 0.5}


def heed_hangups():
    """Under nohup, icosa would rightly ignore SIGHUP."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


def start(folder, *words, **params):
    """Returns once the run holds its folder and has a checkpoint."""
    words = command("run", EVERYTHING, "--output", folder, "--threads", 1, *words, **params)
    process = subprocess.Popen(words, stdout=subprocess.PIPE, text=True, preexec_fn=heed_hangups)
    process.stdout.readline()
    while process.poll() is None and not Path(folder, "checkpoint.h5").exists():
        time.sleep(0.002)
    return process


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("streaming", ["interpolation", "projection"])
def test_a_restart_continues_bit_for_bit(precision, streaming):
    common = {"streaming": streaming, "cells": 5, "dt": 0.02 / 3}
    run(EVERYTHING, "whole", "--precision", precision, steps=90, **common)
    run(EVERYTHING, "parts", "--precision", precision, steps=45, **common)
    run(
        EVERYTHING,
        "parts",
        "--precision",
        precision,
        "--restart",
        "--threads",
        2,
        steps=90,
        **common,
    )
    assert results("parts") == results("whole")


@pytest.mark.parametrize(
    ("words", "tolerance"), [(["--precision", "single"], 1e-5), (["--backend", "reference"], 1e-12)]
)
def test_a_restart_may_change_the_precision_or_the_back_end(words, tolerance):
    run(EVERYTHING, "whole", steps=36)
    run(EVERYTHING, "parts")
    run(EVERYTHING, "parts", "--restart", *words, steps=24)
    run(EVERYTHING, "parts", "--restart", steps=36)
    assert_same_tables("parts", "whole", tolerance)


def test_kills_at_random_times_lose_nothing():
    run(EVERYTHING, "whole", **LONG)
    delays, killed = random.Random(7), 0
    for attempt in range(12):
        process = start("parts", *(["--restart"] if attempt else []), **LONG)
        time.sleep(delays.uniform(0, 0.04))
        process.kill()
        process.communicate()
        assert process.returncode in (0, -signal.SIGKILL)
        killed += process.returncode != 0
    run(EVERYTHING, "parts", "--restart", **LONG)
    assert killed > 0 and results("parts") == results("whole")


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2]
)
def test_a_signal_leaves_a_checkpoint_and_a_second_run_keeps_out(number):
    process = start("parts", steps=10**9, every=1000)
    try:
        assert "in use" in run(EVERYTHING, "parts", "--overwrite", status=2)
        process.send_signal(number)
        assert "interrupted" in process.communicate(timeout=60)[0] and process.returncode == 0
    finally:
        process.kill()
    assert Path("parts/status.txt").read_text() == "interrupted\n"
    later = {"steps": int(table("parts/diagnostics.csv")["step"][-1]) + 9, "every": 1000}
    run(EVERYTHING, "parts", "--restart", **later)
    run(EVERYTHING, "whole", **later)
    assert results("parts") == results("whole")


def test_a_full_disk_leaves_the_last_checkpoint_whole():
    run(EVERYTHING, "whole", steps=24)
    run(EVERYTHING, "parts")
    before = Path("parts/checkpoint.h5").read_bytes()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) - 99,) * 2)

    assert "checkpoint.h5" in run(
        EVERYTHING, "parts", "--restart", steps=24, status=1, before=limit_files
    )
    assert Path("parts/checkpoint.h5").read_bytes() == before
    run(EVERYTHING, "parts", "--restart", steps=24)
    assert results("parts") == results("whole")


@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"cells": 3}, "another grid"),
        ({"set": "D2Q25"}, "another velocity set"),
        ({"dt": 0.02}, "another time step"),
        ({"steps": 5}, "past this case's last step"),
    ],
)
def test_a_checkpoint_of_another_problem_is_refused(params, reason):
    run(EVERYTHING, "out")
    before = results("out")
    assert reason in run(EVERYTHING, "out", "--restart", status=2, **params)
    assert results("out") == before


@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"side": "symmetry"}, "boundaries.y_max has another type"),
        ({"start": 1}, "boundaries.y_min has another type"),
        ({"p": 1.001}, "boundaries.x_max has other values"),
        ({"x": 0.701}, "the body disc has another"),
        ({"spin": 0}, "the body disc has another"),
        ({"plate": "false"}, "it has 2, and this case 1"),
        ({"streaming": "damped"}, "another scheme.streaming"),
    ],
)
def test_other_sides_bodies_and_streaming_are_refused(params, reason):
    run(WITH_BODIES, "out")
    before = results("out")
    assert reason in run(WITH_BODIES, "out", "--restart", status=2, steps=24, **params)
    assert results("out") == before


@pytest.mark.parametrize("params", [{"mu": 0.02}, {"Pr": 1}, {"g": 0}, {"gust": 0.1}])
def test_other_conditions_begin_new_statistics_and_keep_the_old(params):
    run(WITH_BODIES, "out")
    first = Path("out/statistics.csv").read_text()
    said = warnings("run", WITH_BODIES, "--output", "out", "--restart", steps=20, **params)
    assert "the 7 earlier samples are kept" in said
    assert Path("out/statistics_until_00000012.csv").read_text() == first
    assert table("out/statistics.csv")["samples"][0] == 4


def test_a_stored_run_keeps_its_scheme_under_a_case_that_names_none():
    """Before version 0.3, such a case had the paper's scheme, and no Favre sums."""
    restart_from_sample(EVERYTHING, "v1", 48)
    Path("old").rename("named")
    run(EVERYTHING, "old")
    shutil.copy(ROOT / "tests/data/checkpoint_v1.h5", "old/checkpoint.h5")
    case = EVERYTHING.read_text().replace("auto = false, ", "").replace(", favre = false", "")
    assert "began with it" in run(written_case(case), "old", "--restart", steps=48)
    assert_same_tables("old", "named", 1e-12)


def test_a_restart_takes_the_stored_path():
    run(EVERYTHING, "out", "--backend", "cpu", "--path", "portable-planes")
    assert "portable-planes" in run(EVERYTHING, "out", "--backend", "cpu", "--restart", steps=13)
    with h5py.File("out/checkpoint.h5") as file:
        assert file["format_version"][0] == 4


def test_damage_is_refused_or_harmless():
    run(EVERYTHING, "whole", steps=18)
    run(EVERYTHING, "sound")
    sound, places, refused = Path("sound/checkpoint.h5").read_bytes(), random.Random(3), 0
    for trial in range(40):
        at = places.randrange(len(sound))
        rest = b"" if trial < 5 else bytes([sound[at] ^ 0x10]) + sound[at + 1 :]
        folder = Path(shutil.copytree("sound", f"damaged{trial}"))
        (folder / "checkpoint.h5").write_bytes(sound[:at] + rest)
        words = command("run", EVERYTHING, "--output", folder, "--restart", steps=18)
        result = subprocess.run(words, capture_output=True, text=True)
        if result.returncode == 0 and rest:  # the bit lay in unused space
            assert results(folder) == results("whole")
        else:
            assert result.returncode == 2 and "damaged," in result.stderr.replace(
                "damaged:", "damaged,"
            )
            refused += 1
    assert refused > 10


def restart_from_sample(case, sample, steps):
    run(case, "old")
    shutil.copy(ROOT / f"tests/data/checkpoint_{sample}.h5", "old/checkpoint.h5")
    return run(case, "old", "--restart", steps=steps)


@pytest.mark.parametrize(
    ("case", "sample"),
    [(WIDE_RANGE, "v2"), (ON_MESH, "v4"), (ROOT / "tests/data/with_layers.lua", "v4_box")],
)
def test_a_stored_checkpoint_continues_as_an_unbroken_run(case, sample):
    run(case, "whole", steps=48)
    restart_from_sample(case, sample, 48)
    assert_same_tables("old", "whole", 1e-12)


@pytest.mark.parametrize(("case", "sample"), [(EVERYTHING, "v1"), (WITH_BODIES, "v3")])
def test_a_checkpoint_from_older_boundary_rules_opens_whole(case, sample):
    """Its first steps differ from today's, so its arrays are put into a checkpoint of today."""
    plain = written_case(case.read_text().replace('"outflow"', '"outflow", layer = 0'))
    restart_from_sample(plain, sample, 48)
    Path("old").rename("stored")
    run(plain, "today")
    with (
        h5py.File(ROOT / f"tests/data/checkpoint_{sample}.h5") as old,
        h5py.File("today/checkpoint.h5", "r+") as new,
    ):
        for name in {"populations", "shock_sensor", "outflow_x_max", "statistics", "state"} & set(
            old
        ):
            new[name][...] = old[name][...]
        del new["inflow_x_min"]
    run(plain, "today", "--restart", steps=48)
    for name in ("diagnostics.csv", "statistics.csv"):
        found, expected = (table(Path(folder, name))[-1].tolist() for folder in ("stored", "today"))
        assert found == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_a_checkpoint_from_before_the_layers_continues_with_them():
    run(EVERYTHING, "whole", steps=48)
    restart_from_sample(EVERYTHING, "v1", 48)
    found, expected = (table(f"{folder}/diagnostics.csv")[-1] for folder in ("old", "whole"))
    assert found["kinetic_energy"] == pytest.approx(expected["kinetic_energy"], rel=0.05)
    with h5py.File("old/checkpoint.h5") as file:
        assert file["layer_cells"][1] == 7


def test_a_finished_run_can_be_extended_with_the_scheme_that_auto_picked():
    run(WIDE_RANGE, "whole", steps=36)
    run(WIDE_RANGE, "parts")
    assert Path("parts/status.txt").read_text() == "finished\n"
    run(WIDE_RANGE, "parts", "--restart", steps=36)
    assert results("parts") == results("whole")


def test_a_restart_deletes_finished_results_only_when_asked():
    run(edited_case("stop = 0.5", "stop = 0.2"), "out")
    run(edited_case("output = {", "output = { final_checkpoint = false,"), "out", "--restart")
    before = results("out")
    assert "--rewind" in run("flow.lua", "out", "--restart", status=2)
    assert results("out") == before
    assert "continuing from step 4" in run("flow.lua", "out", "--restart", "--rewind")


def test_a_later_start_drops_the_earlier_samples():
    run(WIDE_RANGE, "whole", steps=36, start=0.2)
    run(WIDE_RANGE, "parts")
    run(WIDE_RANGE, "parts", "--restart", steps=36, start=0.2)
    assert table("parts/statistics_until_00000012.csv")["samples"][0] == 7
    assert_same_tables("parts", "whole", 0)


def test_a_second_sigterm_and_a_closed_pipe_lose_nothing():
    process = start("out", steps=10**9, every=1000)
    process.stdout.close()
    process.terminate()
    process.terminate()
    assert process.wait(timeout=60) == 0 and Path("out/status.txt").read_text() == "interrupted\n"


def test_a_suspension_does_not_count_against_the_cases_time():
    slow = "local sum = 0 for i = 1, 3e7 do sum = sum + i end local side"
    words = command("check", edited_case("local side", slow))
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    time.sleep(0.1)
    process.send_signal(signal.SIGSTOP)
    time.sleep(3.5)
    process.send_signal(signal.SIGCONT)
    assert process.wait() == 0


def test_the_wall_time_interrupts_a_run():
    assert "interrupted" in run(EVERYTHING, "out", "--wall-time", 0.3, steps=10**9, every=1000)
    step = int(table("out/diagnostics.csv")["step"][-1])
    assert f"from step {step}" in run(EVERYTHING, "out", "--restart", steps=step + 1, every=1000)


def test_checkpoints_come_by_the_clock():
    by_clock = "checkpoint_every_seconds = 0.1"
    case = edited_case("stop = 0.5", "stop = 1e8", "diagnostics_every = 0.2", by_clock)
    process = subprocess.Popen(command("run", case, "--output", "out"), stdout=subprocess.DEVNULL)
    for _ in range(3000):
        if not Path("out/checkpoint.h5").exists():
            time.sleep(0.01)
    process.kill()
    process.wait()
    assert "continuing" in run(case, "out", "--restart", "--wall-time", 0.1)


def test_a_function_that_fails_late_is_named_and_leaves_a_checkpoint():
    sides = "boundaries = { y_min = { type = 'wall' }, y_max = { type = 'wall', temperature = "
    case = edited_case(
        *("stop = 0.5", "stop = 20", "output = {"),
        sides + "function(x, y, z, t) return t > 7 and t < 7.1 and -1 or 2 end } }, output = {",
    )
    message = run(case, "out", status=2)
    assert "y_max" in message and "--restart" in message
    Path(case).write_text(Path(case).read_text().replace("-1 or", "2 or"))
    assert "continuing" in run(case, "out", "--restart")
