"""A program written against release c4715d8, which uses each name of the package. Add to it; change nothing."""
import dataclasses

import numpy as np
import pytest
import scipy.sparse.linalg
from ischur import Breakdown, Choice, Error, Level, Preconditioner, Report, solve
from released import diffusion, settings

A = diffusion()
ROWS = A.shape[0]
ONES = np.ones(ROWS)
b = A @ ONES


def solved(answer, matrix=A, rtol=1e-8):
    x, info = answer
    return type(info) is int and info == 0 and np.linalg.norm(b - matrix @ x) <= 1.01 * rtol * np.linalg.norm(b)


def test_a_star_imports_the_names():
    names = {}
    exec("from ischur import *", names)
    assert {"Breakdown", "Choice", "Error", "Level", "Preconditioner", "Report", "solve"} <= names.keys()


@pytest.mark.parametrize("solver", ["gmres", "bicgstab", "cg"])
def test_the_arguments_of_solve(solver):
    options = {"x0": None, "rtol": 1e-10, "maxiter": 200, "restart": 20, "solver": solver}
    assert solved(solve(A=A, b=b, symmetric=True, **options), rtol=1e-10)
    assert solved(Preconditioner(A=A, symmetric=True).solve(b=b, **options), rtol=1e-10)


def test_a_guess_and_a_limit():
    assert np.array_equal(solve(A, b, ONES, 1e-6)[0], ONES)
    M = Preconditioner(A, method="Schwarz", coarse="none")
    assert solved(M.solve(b, ONES, 1e-6)) and M.iterations == 0
    x, info = M.solve(b, rtol=1e-14, maxiter=2)
    assert info == M.iterations == 2
    assert M.residual == pytest.approx(np.linalg.norm(b - A @ x) / np.linalg.norm(b))


def test_the_forms_of_a_matrix_and_a_vector():
    for matrix in A.tocsc(), A.tocoo(), A.tolil(), A.tobsr((2, 2)), A.toarray(), scipy.sparse.csr_array(A):
        assert solved(solve(matrix, list(b)))
    x, _ = solve(A, b.reshape(-1, 1))
    assert x.shape == (ROWS,) and x.dtype == np.float64


def test_the_operator():
    B = A + scipy.sparse.eye(ROWS, k=2) / 4
    M = Preconditioner(A)
    M.update(B)
    assert solved(M.solve(b), B)
    M.update(A=B, method="Schwarz", local_solver="exact", subdomains=1, coarse="none", precision="double")
    assert isinstance(M, scipy.sparse.linalg.LinearOperator) and M.shape == A.shape and M.dtype == np.float64
    assert np.allclose(M @ (B @ ONES), ONES) and np.allclose(M.T @ (B.T @ ONES), ONES)


@pytest.mark.parametrize("key, kind, text", list(settings()))
def test_a_keyword(key, kind, text):
    value = {"string": str, "int": int, "double": float, "bool": "true".__eq__}[kind](text)
    assert solved(solve(A, b, **{key: value}))


def test_the_keywords_that_are_arrays():
    rows = np.arange(ROWS)
    M = Preconditioner(A, block_size=2, partition=rows[::2] * 3 // ROWS)
    assert solved(M.solve(b)) and M.report.subdomains == 3
    M.update(A, partition=None, subdomains=2)
    assert M.report.subdomains == 2
    M = Preconditioner(A, row_cells=rows // 4, row_kinds=rows % 4)
    assert solved(M.solve(b)) and M.report.block_size == 4
    assert solved(solve(A, b, coarse="multilevel", restriction_weights=ONES))
    assert np.allclose(Preconditioner(A, method="NFF", preset="paper", subdomains=4, filter_vector=rows + 1.0)
                       @ (A @ (rows + 1.0)), rows + 1.0)
    M = Preconditioner(A, coarse_vectors=np.column_stack([ONES, rows]), combine="multiplicative", precision="double")
    assert solved(M.solve(b)) and np.allclose(M @ (A @ rows), rows, atol=1e-3)


def test_the_report():
    report = Preconditioner(A, method="iSchur", block_size=2, coarse="multilevel", pressure_index=1).report
    assert isinstance(report, Report) and "multilevel" in str(report) and report.text == str(report)
    fields = dataclasses.asdict(report)
    for kind, names in {int: "rows entries block_size ranks subdomains preconditioner_bytes pressure_index "
                             "interface_cells perturbed_pivots zero_diagonals",
                        str: "method coarse combine precision",
                        list: "fill_levels levels choices notes"}.items():
        assert [name for name in names.split() if not isinstance(fields[name], kind)] == []
    assert (report.rows, report.entries, report.block_size, report.ranks) == (ROWS, A.nnz, 2, 1)
    assert (report.method, report.coarse, report.pressure_index) == ("iSchur", "multilevel", 1)
    assert report.fill > 0 and len(report.fill_levels) == 4
    assert Preconditioner(A, coarse="none").report.pressure_index is None

    # A program may unpack these, so they cannot grow.
    assert Level._fields == ("rows", "entries", "bytes", "ranks") and Choice._fields == ("key", "value", "reason")
    rows, entries, size, ranks = level = report.levels[0]
    assert isinstance(level, Level) and all(isinstance(number, int) for number in level)
    assert rows == ROWS // 2 and entries > rows and size > 0 and ranks == 1
    key, value, reason = choice = report.choices[0]
    assert isinstance(choice, Choice) and all(isinstance(text, str) for text in choice)
    assert key.startswith("ischur: ") and reason and solved(solve(A, b, **{key: value}))


def test_the_errors():
    assert issubclass(Error, ValueError) and issubclass(Breakdown, Error)
    with pytest.raises(Error):
        Preconditioner(A, no_such_key=1)
    with pytest.raises(Error):
        solve(A, b[1:])
    with pytest.raises(TypeError):
        Preconditioner(A * 1j)
    with pytest.raises(Breakdown):
        Preconditioner(np.ones((2, 2)), method="iSchur", singular_pivot="error")
