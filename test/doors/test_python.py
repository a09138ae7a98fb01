import json
import os
import subprocess
import sys
import threading

import ischur
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import scipy.sparse.linalg


@pytest.fixture(scope="module")
def reservoir(tmp_path_factory):
    """A, b, and what the command makes of them."""
    folder = tmp_path_factory.mktemp("system")

    def command(*arguments):
        return subprocess.check_output([os.environ["ISCHUR"], *arguments, "--rhs", "b.mtx"], cwd=folder)
    command("generate", "reservoir", "--size", "14", "--out", "A.mtx")
    return (scipy.io.mmread(folder / "A.mtx").tocsr(), scipy.io.mmread(folder / "b.mtx").ravel(),
            json.loads(command("solve", "A.mtx", "--json")))


def residual(A, x, b):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)


def test_it_takes_the_commands_iterations_and_reports_its_choices(reservoir):
    A, b, command = reservoir
    M = ischur.Preconditioner(A)
    x, info = M.solve(b)
    assert info == 0 and M.iterations == command["iterations"] and residual(A, x, b) <= 1e-8
    assert M.report.block_size == 3 and M.report.method == "iSchur"
    assert {c.key: c.value for c in M.report.choices} == {c["key"]: c["value"] for c in command["choices"]}


@pytest.mark.parametrize("form", ["csc", "coo", "lil", "dok", "bsr"])
def test_any_sparse_format_is_solved(reservoir, form):
    A, b, _ = reservoir
    x, info = ischur.solve(A.asformat(form), b, rtol=1e-6)
    assert info == 0 and residual(A, x, b) <= 1e-6


def test_it_is_an_operator_of_scipys(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A, interior_level=1)
    y, info = scipy.sparse.linalg.gmres(scipy.sparse.linalg.aslinearoperator(A) @ M, b, atol=0)
    assert info == 0 and residual(A, M @ y, b) < 1e-4
    assert np.isclose(y @ (M @ b), (M.T @ y) @ b, rtol=1e-6, atol=0)


def test_an_update_takes_new_values_and_new_patterns(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)
    for B in 3 * A, A + scipy.sparse.eye(A.shape[0], k=7) * 1e-3 * abs(A.diagonal()).min():
        M.update(B)
        x, info = M.solve(b)
        assert info == 0 and residual(B, x, b) <= 1e-8
    assert M.solve(b, x0=x)[1] == 0 and M.iterations == 0
    assert M.solve(b, maxiter=2)[1] == 2


def test_an_interrupted_update_leaves_no_stale_pattern(reservoir, monkeypatch):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)

    def interrupted(*arguments):
        ischur._library.call(*arguments)
        raise KeyboardInterrupt
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ischur._preconditioner, "call", interrupted)
        M.update(scipy.sparse.eye(A.shape[0]))
    M.update(A)
    x, info = M.solve(b)
    assert info == 0 and residual(A, x, b) <= 1e-8


def test_bad_input_raises(reservoir):
    A, b, _ = reservoir
    poisoned = A.copy()
    poisoned.data[9] = np.nan
    with pytest.raises(TypeError, match="complex"):
        ischur.Preconditioner(A * 1j)
    for words, call in {"square": lambda: ischur.Preconditioner(A[:5]),
                        "NaN": lambda: ischur.Preconditioner(poisoned),
                        "shape": lambda: ischur.solve(A, b[1:]),
                        "block size": lambda: ischur.Preconditioner(A, blok_size=3)}.items():
        with pytest.raises(ValueError, match=words):
            call()


def test_other_threads_run_while_it_works(reservoir):
    """With a switch interval of an hour, the main thread runs only where the worker frees the lock."""
    A, b, _ = reservoir
    M = ischur.Preconditioner(A, coarse="none")
    order = []

    def work():
        M.solve(b, rtol=1e-13, maxiter=2000)
        order.append("worker")
    worker = threading.Thread(target=work)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(3600)
    worker.start()
    order.append("main")
    worker.join()
    sys.setswitchinterval(interval)
    assert order == ["main", "worker"]


def test_a_field_whose_variables_switch_is_solved_as_before():
    folder = os.path.join(os.environ.get("ISCHUR_DATA_DIR", ""), "jacobians")
    if not os.path.isdir(folder):
        pytest.skip("needs the real matrices")
    A = scipy.io.mmread(os.path.join(folder, "norne.mtx.gz")).tocsr()
    b = scipy.io.mmread(os.path.join(folder, "norne_b.mtx.gz")).ravel()
    M = ischur.Preconditioner(A)
    M.solve(b)
    before = M.iterations
    order = np.arange(len(b))
    order[0::12] += 1
    order[1::12] -= 1
    M.update(A[:, order].sorted_indices())
    assert M.solve(b)[1] == 0 and M.iterations <= 1.5 * before + 2
