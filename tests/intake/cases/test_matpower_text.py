"""A .m file is read as data, in any of MATLAB's spellings, and a damaged one gets a clear error."""

import gzip
import re
from pathlib import Path
from random import Random

import pytest

from market_engine import InputError
from market_engine.intake.cases import load_case
from market_engine.intake.problems import Upload
from tests.support.terminal import Terminal

TEXT = (Path(__file__).parents[3] / "examples/five_buses.m").read_text()


def read(text, name="case.m"):
    return load_case(Upload(name, text if isinstance(text, bytes) else text.encode(), 10**8))[0]


def test_a_script_in_a_named_encoding():
    assert load_case(Upload("case", TEXT.encode("utf-16"), 10**8, encoding="utf-16"))[0] == read(TEXT)


def version_1(text):
    text = text.replace("function mpc", "function [baseMVA, bus, gen, branch, areas, gencost]")
    return re.sub(r"mpc\.(version.*)?", "", text)


SPELLINGS = {
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "commas": lambda text: re.sub(r"(?<=\d)\t(?=[-\d])", ", ", text),
    "rows with no semicolon": lambda text: re.sub(r"(?<=\d);", "", text),
    "one line": lambda text: "".join(re.sub("%.*|function.*", "", text).splitlines()),
    "continued rows": lambda text: text.replace("\t220", " ... the rest [\n 220"),
    "exponents": lambda text: text.replace("\t140\t", "\t+1.4D2\t").replace("0.04", "4.e-2"),
    "Inf": lambda text: text.replace("-360\t360", "-Inf\tInf"),
    "block comment": lambda text: text + "%{\nmpc.baseMVA = 1;\n%{\n%}\ndisp(1)\n%}\nend\n",
    "Octave": lambda text: text.replace("%", "#") + "endfunction",
    "another struct": lambda text: text.replace("mpc", "grid").replace("= five_buses", "= five_buses()"),
    "version 1": version_1,
    "labels": lambda text: text + "mpc.bus_name = {\n'50% ]}; it''s';\n\"b = 2\"};\nmpc.dcline = [];",
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_each_spelling_gives_the_same_case_whatever_the_files_name(spell):
    assert read(spell(TEXT), "case.txt") == read(TEXT)


def unversioned(text, gen_columns):
    text = re.sub(r"mpc\.version.*", "", text)
    head, gen, tail = re.split(r"(mpc\.gen = \[.*?\])", text, flags=re.DOTALL)
    rows = re.findall(r"^\t(.*);", gen, flags=re.MULTILINE)
    rows = [" ".join([*row.split(), *["0"] * 21][:gen_columns]) for row in rows]
    return f"{head}mpc.gen = [{'; '.join(rows)}]{tail}"


@pytest.mark.parametrize(
    ("spell", "has_angle_limits"),
    [
        (version_1, False),
        (lambda text: text.replace("'2'", "'1'"), False),
        (lambda text: unversioned(text, 14), False),
        (lambda text: unversioned(text, 21), True),
        (lambda text: text, True),
    ],
)
def test_columns_12_and_13_of_a_branch_are_angle_limits_only_in_version_2(spell, has_angle_limits):
    assert (read(spell(TEXT.replace("-360\t360", "-2\t2"))) != read(TEXT)) == has_angle_limits
    if not has_angle_limits:
        assert read(spell(TEXT.replace("-360\t360", "71.5\t-3.2\t-70.9\t4.1\t0\t0"))) == read(TEXT)


def test_each_island_may_have_one_reference_bus():
    with pytest.raises(InputError, match=r"several reference buses in one island \(buses 1 and 2\)"):
        read(TEXT.replace("\t2\t1\t140", "\t2\t3\t140"))
    apart = TEXT.replace("mpc.bus = [", "mpc.bus = [9 3 0 0 0 0 1 1 0 230 1 1.1 0.9")
    assert read(apart) == read(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("\t140\t", "\t1,40x\t", "line 9 (mpc.bus row 2): '40x' is not a number"),
        ("\t140\t", "\t280/2\t", "line 9 (mpc.bus row 2): '280/2' is not a number"),
        ("\t140\t", "\t150 - 10\t", "line 9 (mpc.bus row 2): '-' is not a number"),
        ("\t140\t", "\t2e\t", "line 9 (mpc.bus row 2): '2e' is not a number"),
        ("\t140\t", "\t2d+\t", "line 9 (mpc.bus row 2): '2d+' is not a number"),
        ("\t140\t", "\tNaN\t", "line 9 (mpc.bus row 2): PD must be a number"),
        ("\t140\t", "\t", "line 9 (mpc.bus row 2): has 12 columns, but the rows above it have 13"),
        ("\t2\t1\t140", "\t1\t1\t140", "line 9 (mpc.bus row 2): an earlier bus has the number 1"),
        ("\n\t3\t0\t0\t80", "\n\t7\t0\t0\t80", "line 18 (mpc.gen row 2): GEN_BUS is 7, but no bus has"),
        ("400\t50;", "40\t50;", "line 17 (mpc.gen row 1): PMIN 50 is above PMAX 40"),
        ("\t3\t0.01", "\t9\t0.01", "line 36 (mpc.gencost row 1): NCOST is 9"),
        ("150\t5550", "80\t5550", "line 37 (mpc.gencost row 2): the points of a cost curve must rise"),
        ("\t2\t0\t0\t2\t1\t0\t0\t0\t0\t0;\n", "", "gencost has 3 rows, but there are 4 generators"),
        ("mpc.gencost", "mpc.areas", "has no gencost"),
        ("'2'", "'3'", "line 3: version must be 1 or 2"),
        ("= 100;", "= 0;", "line 4: baseMVA must be one number above 0"),
        ("= 100;", "= 100; mpc.baseMVA = 10;", "mpc.baseMVA was already given on line 4"),
        ("0\t0;\n];\n", "0\t0;\n", "line 35: mpc.gencost is not closed"),
        ("0\t0;\n];\n", "0\t0;\n]';\n", "line 35: 'mpc.gencost = [' is not a plain value"),
        ("0\t0;\n];\n", "0\t0;\n];\nmpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", "line 41: 'mpc.bus(:, 3) ="),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, said):
    assert TEXT.count(old) == 1
    with pytest.raises(InputError) as refusal:
        read(TEXT.replace(old, new))
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    "line",
    ["system('touch ran');", "!touch ran", "mpc.gentype = fopen('ran', 'w');", "x = [open('ran', 'w')];"],
)
def test_code_is_refused_and_never_run(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    Path("case.m").write_text(TEXT + line)
    assert "never run" in " ".join(Terminal().refusal("solve", "case.m").split())
    assert [path.name for path in tmp_path.iterdir()] == ["case.m"]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b'#import "View.h"\n@implementation View\n@end\n', "line 2: '@implementation View' is not a plain"),
        (b"function y = twice(x)\ny = 2 * x;\n", "line 2: 'y = 2 * x;' is not a plain"),
        (b"% nothing\n", "is not a whole MATPOWER case"),
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0\1", "is a MAT-file"),
        (bytes(range(256)), "case.m, row 1: is not UTF-8 text"),
    ],
)
def test_a_foreign_file_is_refused(data, said):
    with pytest.raises(InputError) as refusal:
        read(data)
    assert said in str(refusal.value)


def test_a_file_cut_anywhere_is_refused():
    for length in range(1, TEXT.rindex("]"), 3):
        with pytest.raises(InputError):
            read(TEXT[:length])


PIECES = [
    *"[]{};,'\"%#=.-+()\n\t\r\v\0é٣",
    *("...", "%{\n", "\n%}\n", "0", "-1", "4", "0.5", "1e308", "1e-320", "1e999", "Inf", "-Inf", "NaN"),
    *("mpc.", "mpc.bus", "end", "function ", "[]", "{}", "'text'", "9" * 400, "mpc.dcline = [1 2 1];"),
]


def mutated(random):
    tokens = re.findall(r"[\w.]+|\s+|.", TEXT)
    numbers = [k for k, token in enumerate(tokens) if token[0].isdigit()]
    for _ in range(random.choice([1, 1, 2, 5])):
        k = random.choice([random.choice(numbers), random.randrange(len(tokens))])
        tokens[k] = random.choice([random.choice(PIECES), tokens[random.choice(numbers)], "", tokens[k] * 2])
    return "".join(tokens)


def test_a_mutated_file_is_read_or_refused_by_its_name():
    random, outcomes = Random(0), []
    for _ in range(1500):
        try:
            outcomes.append(read(mutated(random)).periods)
        except InputError as error:
            assert all(problem.startswith("case.m") and len(problem) < 400 for problem in error.problems)
            outcomes.append(0)
    assert 300 < sum(outcomes) < 1200
