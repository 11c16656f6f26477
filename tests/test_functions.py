"""A case's functions give Lua's own values, whether or not they are replayed from a tape."""

import random
from pathlib import Path

import numpy as np
import pytest
from conftest import edited_case, fields, icosa, run

STATE = "return { rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1 }"
FORMS = [
    *(f"({{}} {operator} {{}})" for operator in "+-*"),
    *(f"{name}({{}})" for name in ("sin", "math.cos", "tanh", "erf", "atan", "abs", "-")),
    *(f"{name}({{}}, {{}})" for name in ("min", "max", "atan")),
    "({} / (2 + sin({})))",
    "({}) ^ 2",
    "(1.5 + cos({})) ^ sin({})",
    "log(1 + sqrt(abs({})))",
    "exp(sin({}))",
]


def expression(choose, depth):
    if depth == 0:
        return choose(["x", "y", "x", "y", "3", "0.7"])
    form = choose(FORMS)
    return form.format(*(expression(choose, depth - 1) for _ in range(form.count("{}"))))


def first_fields(body, folder="out", before=""):
    case = edited_case(STATE, body, "stop = 0.5", "steps = 0", "local side", before + " local side")
    run(case, folder, cells=8)
    return fields(f"{folder}/fields_00000000.vtr")


@pytest.mark.parametrize("seed", range(8))
def test_a_replayed_function_gives_the_same_bits(seed):
    choose = random.Random(seed).choice
    u, v, p = (f"0.1 * sin({expression(choose, 4)})" for _ in range(3))
    body = f"return {{ u = {u}, V = {v}, p = 2 + {p}, {choose(['rho = 1', 'T = 2'])} }}"
    replayed = first_fields(body, "replayed")
    in_lua = first_fields("local _ = x == y " + body, "in_lua")
    assert np.ptp(replayed["velocity"]) > 0
    for name, values in replayed.items():
        np.testing.assert_array_equal(values, in_lua[name], err_msg=name)


@pytest.mark.parametrize(
    "test",
    [
        "x == 0 and y > 4",
        "is_edge(x) and y > 4",
        "({ [0] = true })[x] and y > 4",
        "rawequal(x, 0) and y > 4",
        "math.tointeger(x) and y > 4",
        "x <= 0 and y > 4",
    ],
)
def test_a_branch_that_few_nodes_take_is_kept(test):
    helper = "local function is_edge(x) return not (x ~= 0) end\n"
    found = first_fields(f"return {{ u = {test} and 0.1 or 0 }}", before=helper)
    expected = 0.1 * ((found["x"] == 0) & (found["y"] > 4))
    np.testing.assert_allclose(found["velocity"][:, 0], expected, atol=1e-12)


def test_a_function_that_keeps_state_still_runs_in_lua():
    body = "count, sum = count + 1, sum + x * x return { u = 0.1 * sin(count), v = sin(sum) }"
    velocity = first_fields(body, before="local count, sum = 0, 0\n")["velocity"]
    assert len(np.unique(velocity[:, 0].round(9))) > 1000
    assert len(np.unique(velocity[:, 1].round(9))) > 900


def test_a_bad_value_of_a_replayed_function_is_named():
    edited_case(STATE, "return { rho = 1, p = 1 - 9 * exp(-99 * ((x - 3) ^ 2 + (y - 5.5) ^ 2)) }")
    message = icosa("run", Path("flow.lua"), status=2, cells=20)
    assert "initial at (" in message and "p = -" in message
