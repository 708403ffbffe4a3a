"""A script or a history is other people's text."""

import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from effint.eeglab.script.translation import translate
from effint.errors import InputError


def run(source):
    variables = {}
    exec(translate(source).python, variables)
    return variables


def calls(python):
    nodes = ast.walk(ast.parse(python))
    return {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}


@pytest.mark.parametrize(
    "line",
    [
        "system('touch x')",
        "system touch",
        "[status, out] = unix('touch x');",
        "!touch x",
        "eval('x = 1');",
        "evalin('base', 'x = 1');",
        "feval('system', 'touch x');",
        "f = str2func('system');",
        "f = @system;",
        "f = @() system('touch x');",
        "cellfun('system', {'touch x'});",
        "bsxfun(@system, 1, 2);",
        "x = {1, system('touch x')};",
        "py.os.system('touch x');",
        "os.system('touch x');",
        "np.save('x', 1);",
        "ml.mkdir('x');",
        "exec('import os');",
        "__import__('os');",
        "x = open('x', 'w');",
        "delete('x');",
        "pop_unheard_of(1);",
        "if system('touch x'), end",
    ],
)
def test_code_and_unknown_names_stop_the_python(line):
    translation = translate(f"a = 1;\n{line}\n")
    assert translation.refused == {2}
    assert calls(translation.python) == {"NotImplementedError"}
    with pytest.raises(NotImplementedError, match="line 2"):
        exec(translation.python, {})


def test_a_refused_line_is_not_caught():
    with pytest.raises(NotImplementedError, match="line 2"):
        run("try\n system('touch x');\ncatch\nend")


@pytest.mark.parametrize("name", ["exec", "repr"])
def test_a_variable_without_a_value_is_not_pythons_function(name):
    with pytest.raises(TypeError, match="'NoneType' object is not callable"):
        run(f"if 0\n {name} = @(x) x;\nend\n{name}('1');")


def test_a_field_is_never_called():
    python = translate("s = load('x'); s.a.tofile('x'); f = s.a.dump; f('x');").python
    assert calls(python) == {"ml.load", "ml.index"}


@pytest.mark.parametrize(
    "line", ["save('x', 'a')", "f = fopen('x', 'w');", "mkdir x", "csvwrite('x', a)", "cd /"]
)
def test_a_history_writes_only_datasets(line):
    assert not translate(f"a = 1;\n{line}").problems
    assert translate(f"a = 1;\n{line}", is_history=True).refused == {2}


PIECES = [
    *"'\"\\{}#%, +()r\t\x0c\x1b\u2028\u202eé日",
    '"""',
    "...",
    "); import os; (",
    " or " * 9,
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


@given(TEXTS)
def test_strings_stay_strings(text):
    literal = "'" + text.replace("'", "''") + "'"
    variables = run(f"x = {literal}; y = [{literal} {literal}]; z = {{{literal}, {literal}}};")
    assert (variables["x"], variables["y"], variables["z"]) == (text, text * 2, [text] * 2)


@given(TEXTS)
def test_comments_refusals_and_the_name_stay_text(text):
    literal = text.replace("'", "''")
    python = translate(f"% coding: utf-7 {text}\ntitle('{literal}');\nf('{literal}');", text).python
    assert calls(python.encode()) <= {"NotImplementedError"}
    assert all(line.isprintable() for line in python.split("\n"))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        pytest.param("x" * 500_001, "at most 500,000", id="characters"),
        pytest.param("x=1;" * 25_000, "names, numbers and signs", id="statements"),
        pytest.param("".join(f"x{k}=1;" for k in range(1001)), "different names", id="names"),
        pytest.param("x=" + "(" * 5000 + "1" + ")" * 5000, "nested", id="parentheses"),
        pytest.param("x=1" + "+1" * 5000, "nested", id="operators"),
        pytest.param("if 1\n" * 500 + "end\n" * 500, "nested", id="blocks"),
        pytest.param("for k=1:2\n" * 25 + "end\n" * 25, "nested", id="loops"),
        pytest.param("%{\n" * 20_000, "left open", id="comments"),
    ],
)
def test_oversized_input_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        translate(source)


@pytest.mark.parametrize("line", ["x = s" + ".a" * 500, "x = s" + "(end, end)" * 25])
def test_a_statement_cannot_swell(line):
    translation = translate(f"s = 1;\n{line}")
    assert translation.refused == {2}
    assert len(translation.python) < 2000
