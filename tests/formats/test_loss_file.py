import numpy as np
import pytest

import ed_core as ed
from ed_core.formats import loss_csv, read_case
from tests.formats.samples import HEADER, TWO_BUS, TWO_UNITS, assert_refused

B = [[1e-4, 2e-5], [3e-5, 4e-4]]
WHOLE = "0.0001,0.00002\n0.00003,0.0004\n-0.001,0.002\n0.5\n"


@pytest.fixture
def loss(file):
    def read(text, table=TWO_UNITS, **options):
        return read_case(file(table), demand=150, loss=file(text, "loss.csv"), **options)[0].loss

    return read


@pytest.mark.parametrize(
    "text",
    [
        WHOLE,
        WHOLE.replace(",", "\t").encode("utf-16"),
        WHOLE.replace(",", "  ").replace("-", "−"),
        WHOLE.replace(",", ";").replace(".", ","),
        WHOLE.replace(",", " ").replace(".", ","),
        "Loss coefficients, winter\n\n" + WHOLE.replace("0.5", "0.5,"),
        "# PL = P1 B11 P1 + P2 B22 P2\n" + WHOLE,
        "PL = P1*B11*P1 + P2*B22*P2\n" + WHOLE,
        "A,1e-4,2e-5\nB,3e-5,4e-4\nB0,-0.001,0.002\nB00 = 0.5",
        "Table 2 of the paper\n" + WHOLE.replace(",", " "),
        "# in 1/MW\nB\n1e-4,2e-5\n3e-5,4e-4\n\nB0\n-0.001,0.002\n\nB00\n0.5",
        "B,1e-4,2e-5\n,3e-5,4e-4\nB0,-0.001,0.002\nB00 (MW),0.5",
        "A,B\n" + WHOLE,
        "G1,G2\n" + WHOLE,
        ",A,B\nA,1e-4,2e-5\nB,3e-5,4e-4\nB0,-0.001,0.002\nB00,0.5",
        "unit,B,A\nB,4e-4,3e-5\nA,2e-5,1e-4\nB0,0.002,-0.001\nB00,0.5",
        ",1,2\n1,1e-4,2e-5\n2,3e-5,4e-4\n,-0.001,0.002\n,0.5",
        ",0,1\n0,1e-4,2e-5\n1,3e-5,4e-4\nB0,-0.001,0.002\nB00,0.5",
        "B = [1e-4 2e-5; 3e-5 4e-4];\nB0 = [-0.001 0.002];\nB00 = 0.5;",
        "B = [1e-4 2e-5; 3e-5 4e-4];\nB0 = [-0.001; 0.002];\nB00 = 0.5;",
        "1e-4,2e-5\n3e-5,4e-4\nB0\n-0.001\n0.002\nB00\n0.5",
        "[[1e-4, 2e-5],\n [3e-5, 4e-4]]\n[-0.001, 0.002]\n0.5",
    ],
)
def test_layouts(loss, text):
    assert loss(text) == ed.Loss(B, [-0.001, 0.002], 0.5)


@pytest.mark.parametrize(
    "text",
    [
        "PL = 0.0001 P1^2 + 0.00004 P1 P2 + 0.0004 P2^2 - 0.001 P1 + 0.5",
        "Homework 2\nP_loss = 1×10⁻⁴ P₁² + 2(2e-5)P₂P₁\n + 0,0004*P_2**2 − 0.001P1\n+ 0.5 MW",
        "1e-4 (PG1^2 + 0.4 PG1*PG2 + 4 PG2^2) - PA/1000 + 0.5",
        "B11 = 0.0001\nB12 = 0.00002\nB22 = 0.0004\nB01 = -0.001\nB00 = 0.5",
        "B11 = 0.1×10^-3 MW^-1, B12 = B21 = 2e-5, B22 = 4e-4 /MW, B10 = -0.001 and B00 = 0.5 MW",
        "B11,0.0001\nB21,0.00002\nB22,0.0004\nB01,-0.001\nB00,0.5",
        "B(1,1) = 1e-4;\nB(1,2) = 2e-5;\nB(2,2) = 4e-4;\nB(0,1) = -1e-3;\nB00 = 0.5;",
    ],
)
def test_losses_as_a_textbook_writes_them(loss, text):
    found = loss(text)
    np.testing.assert_allclose(found.B, [[1e-4, 2e-5], [2e-5, 4e-4]])
    assert [*found.B0, found.B00] == pytest.approx([-0.001, 0, 0.5])


@pytest.mark.parametrize(
    "text",
    [
        "1e-4,4e-4",
        "1e-4 4e-4",
        "B,A\n4e-4,1e-4",
        "Bii,1e-4,4e-4",
        "1e-4,4e-4\nSource: the lecture notes",
        "B11 = 1e-4; B22 = 4e-4",
    ],
)
def test_a_diagonal(loss, text):
    assert loss(text) == ed.Loss(np.diag([1e-4, 4e-4]))


@pytest.mark.parametrize("text", ["B0,0.01,0.02", "B0 = [0.01 0.02];", "B0\n0.01\n0.02"])
def test_a_labelled_b0_alone(loss, text):
    assert loss(text) == ed.Loss(np.zeros((2, 2)), [0.01, 0.02])


def test_labels_that_look_like_a_formula_are_still_labels(loss):
    assert loss(",P1,P2\nP1,1e-4,2e-5\nP2,3e-5,4e-4") == ed.Loss(B)
    table = TWO_UNITS.replace("A", "B11").replace("\nB,", "\nB12,")
    assert loss("B11,1e-4,2e-5\nB12,3e-5,4e-4", table) == ed.Loss(B)


@pytest.mark.parametrize(
    "text",
    [
        "1e-4,9,2e-5\n9,9,9\n3e-5,9,4e-4",
        "1e-4,2e-5\n3e-5,4e-4",
        "B11 = 1e-4, B13 = 2e-5, B31 = 3e-5, B22 = 9, B33 = 4e-4",
    ],
)
def test_a_unit_that_is_off_takes_its_row_of_b_with_it(file, loss, text):
    table = f"{HEADER},status\nA,20,200,0,10,0.01,1\nX,0,9,0,1,0,0\nB,20,200,0,10,0.02,1"
    assert loss(text, table) == ed.Loss(B)
    assert read_case(file(TWO_BUS, "case.m"), loss=file(text, "B.csv"))[0].loss == ed.Loss(B)


def test_an_unmarked_column_is_not_taken_for_b0(loss):
    assert_refused("a row of 1 value does not fit", loss, "1e-4,2e-5\n3e-5,4e-4\n0\n0.5")


def test_b0_and_b00_are_optional(loss):
    assert loss("1e-4,2e-5\n3e-5,4e-4") == ed.Loss(B)
    assert loss("1e-4,2e-5\n3e-5,4e-4\n0.1,0") == ed.Loss(B, [0.1, 0])
    assert loss("1e-4,2e-5\n3e-5,4e-4\n0.5") == ed.Loss(B, B00=0.5)


@pytest.mark.parametrize("text", ["0.0002\n0.01\n0.5", "0,0002\n0,01\n0,5"])
def test_one_unit(loss, text):
    assert loss(text, f"{HEADER}\nA,0,200,0,10,0.01") == ed.Loss([[2e-4]], [0.01], 0.5)


def test_per_unit_divides_b_keeps_b0_and_multiplies_b00(loss):
    found = loss("0.01,0.002\n0.003,0.04\n-0.001,0.002\n0.005", base_mva=100)
    np.testing.assert_allclose(found.B, B)
    assert [*found.B0, found.B00] == pytest.approx([-0.001, 0.002, 0.5])


@pytest.mark.parametrize("name", ["chen3", "gaing6", "gaing15"])
def test_published_per_unit_matrices_are_caught(file, name):
    case = ed.load_case(name)
    path = file(loss_csv(case.replace(loss=ed.Loss(case.loss.B * 100))), "loss.csv")
    assert_refused("--base-mva", read_case, name, loss=path)


def test_heavy_losses_are_noted_and_can_be_insisted_on(file, loss):
    _, notes = read_case(file(TWO_UNITS), demand=150, loss=[[0.003, 0], [0, 0.003]])
    assert "--base-mva" in notes[0]
    assert loss("0.02,0\n0,0.02", base_mva=1).B[0, 0] == 0.02


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,0,0\n0,0,0\n0,0,0", ["3 columns", "2 units"]),
        ("1e-4,0,0\n0,1e-4,0\n0,0,1e-4", ["3 columns", "2 units"]),
        ("1e-4", ["2 units"]),
        ("B = [1e-4 0]", ["B has 1 row,", "2 units"]),
        ("PL = 1e-4 P1^2 + 1e-4 P3^2", ["no unit '3'"]),
        ("PL = 1e-4 P1^3", ["cubic"]),
        ("PL = 1e-4 P1^2 +", ["ends too soon"]),
        ("PL(pu) = 0.01 P1^2", ["--base-mva"]),
        ("PL = 1e-4 P1^2\nB00 = 5", ["line 2"]),
        ("PL = " + "1e-9 P1^2 + " * 2000 + "0", ["20,000"]),
        ("B11 = 1e-4\nB11 = 2e-4", ["line 2", "twice"]),
        ("B11 = 1e-4\nB33 = 2e-4", ["no unit '3'"]),
        ("B11 = 0.01 pu", ["--base-mva"]),
        ("Multiply by 10^-4\nB11 = 1", ["multiply"]),
        ("1e-4,0\nB0,0,0", ["B has 1 row,"]),
        ("1e-4\n0,1e-4", ["line 1", "whole 2 × 2"]),
        ("1e-4,nan\n0,1e-4", ["line 1", "value 2", "nan"]),
        ("1e-4,0\nnan,nan\n0,0", ["line 2", "nan"]),
        ("1e-4,0\n,1e-4", ["line 2"]),
        ("1e-4,0\n0,1e-4\n,0.002", ["line 3", "empty"]),
        (WHOLE + "1\n", ["line 5", "does not fit"]),
        (",A,C\nA,1e-4,0\nC,0,1e-4", ["no unit 'C'"]),
        ("B × 10^-4\n1,0\n0,1", ["line 1", "multiply"]),
        ("B = 1e-4 * [1 0; 0 1]", ["multiply"]),
        ("B = [0.001 0; 0 0.001] / 100", ["line"]),
        ("B (p.u.)\n1e-4,0\n0,1e-4", ["--base-mva"]),
        ("", ["empty"]),
    ],
)
def test_refusals(loss, text, words):
    assert_refused(["loss.csv", *words], loss, text)


def test_a_loss_file_goes_with_any_case(file):
    case, notes = read_case(file(TWO_BUS, "case.m"), loss=file(WHOLE, "loss.csv"))
    assert case.loss.B00 == 0.5
    assert not any("without losses" in note for note in notes)
    case, notes = read_case("chen3", loss=np.eye(3) * 1e-5)
    assert (case.loss.B[0, 0], notes) == (1e-5, ["loss: replaces the losses of chen3"])
