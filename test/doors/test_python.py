import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings

import ischur
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from matrices import diagonal, laplacian, read


@pytest.fixture(scope="module")
def reservoir(tmp_path_factory):
    """A, b, and what the command makes of them."""
    folder = tmp_path_factory.mktemp("system")

    def command(*arguments):
        return subprocess.check_output([os.environ["ISCHUR"], *arguments, "--rhs", "b.mtx"], cwd=folder)
    command("generate", "reservoir", "--size", "14", "--out", "A.mtx")
    return read(folder / "A.mtx"), read(folder / "b.mtx"), json.loads(command("solve", "A.mtx", "--json"))


def residual(A, x, b):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)


def test_it_takes_the_commands_iterations_and_reports_its_choices(reservoir):
    A, b, command = reservoir
    M = ischur.Preconditioner(A)
    x, info = M.solve(b)
    assert info == 0 and M.iterations == command["iterations"] and residual(A, x, b) <= 1e-8
    assert M.report.block_size == 3 and M.report.method == "iSchur"
    assert {c.key: c.value for c in M.report.choices} == {c["key"]: c["value"] for c in command["choices"]}


def test_a_child_of_a_process_with_threads_solves_on_one():
    script = """
import os, ischur, matrices, numpy
A = matrices.laplacian(150)
M = ischur.Preconditioner(A)
assert M.report.threads == 2 and M.report.subdomains == 2
x = M.solve(numpy.ones(150 * 150))[0]
if os.fork() == 0:
    M.update(A)
    os._exit(0 if M.report.threads == 1 and numpy.allclose(M.solve(numpy.ones(150 * 150))[0], x) else 1)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-B", "-c", script], env={**os.environ, "OMP_NUM_THREADS": "2"}, check=True,
                   timeout=60, cwd=os.path.dirname(__file__))


def test_the_kernels_for_a_device_solve_it_too(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A, execution="emulated")
    x, info = M.solve(b)
    assert info == 0 and residual(A, x, b) <= 1e-8 and M.report.execution == "emulated"


@pytest.mark.parametrize("form", ["csc", "coo", "lil", "dok", "bsr"])
def test_any_sparse_format_is_solved(reservoir, form):
    A, b, _ = reservoir
    x, info = ischur.solve(A.asformat(form), b, rtol=1e-6)
    assert info == 0 and residual(A, x, b) <= 1e-6


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
def test_arrays_and_matrices_are_taken_whole_or_as_blocks(form, kind):
    A, b = laplacian(6), np.ones(36)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # that of making a matrix is the program's own
        given = getattr(scipy.sparse, f"{form}_{kind}")(A)
    x, info = ischur.solve(given, b, solver="cg", callback=len)
    assert info == 0 and residual(A, x, b) <= 1e-8
    x, info = ischur.solve([[given, None], [None, A.toarray()]], np.tile(b, 2))
    assert info == 0 and all(residual(A, half, b) <= 2e-8 for half in np.split(x, 2))


def test_it_is_an_operator_of_scipys(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A, interior_level=1)
    y, info = scipy.sparse.linalg.gmres(scipy.sparse.linalg.aslinearoperator(A) @ M, b, atol=0)
    assert info == 0 and residual(A, M @ y, b) < 1e-4
    assert np.isclose(y @ (M @ b), (M.T @ y) @ b, rtol=1e-6, atol=0)


def test_an_update_takes_new_values_and_new_patterns(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)
    for B in 3 * A, A + diagonal(np.ones(len(b) - 7), 7) * 1e-3 * abs(A.diagonal()).min():
        M.update(B)
        x, info = M.solve(b)
        assert info == 0 and residual(B, x, b) <= 1e-8
    assert M.solve(b, x0=x)[1] == 0 and M.iterations == 0
    assert M.solve(b, maxiter=2)[1] == 2


def test_an_update_refuses_what_it_would_ignore(reservoir):
    A, b, _ = reservoir
    small = A[:30, :30]
    for M in ischur.Preconditioner(small), ischur.Preconditioner(small, jacobian=lambda _: small):
        for matrix in 2 * small, small.toarray(), A:
            with pytest.raises(TypeError, match="matrix alone"):
                M.update(matrix, b[:30])
    with pytest.raises(TypeError, match="no keys"):
        ischur.Preconditioner(small).update(b[:30], b[:30], coarse="none")


def test_an_interrupted_update_leaves_no_stale_pattern(reservoir, monkeypatch):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)

    def interrupted(*arguments):
        ischur._library.call(*arguments)
        raise KeyboardInterrupt
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ischur._preconditioner, "call", interrupted)
        M.update(diagonal(np.ones(len(b))))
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


@pytest.mark.parametrize("key", ["near_null_space", "coarse_vectors"])
def test_vectors_are_columns_or_a_list(key):
    A, ones, ramp = laplacian(20), np.ones(400), np.arange(400.0)
    columns = np.column_stack([ones, ramp])
    for vectors in columns, columns.tolist(), [ones, ramp], (ones[:, None], ramp[:, None]), columns.T:
        M = ischur.Preconditioner(A, coarse="constant", combine="multiplicative", precision="double", subdomains=4,
                                  **{key: vectors})
        assert np.allclose(M @ (A @ ramp), ramp, atol=1e-3)
    with pytest.raises(ValueError, match="square list"):
        M.update(A, **{key: list(np.eye(400))})
    M.update(A, **{key: None})
    assert not np.allclose(M @ (A @ ramp), ramp, atol=1e-3)


@pytest.mark.parametrize("key", ["near_null_space", "coarse_vectors", "filter_vector", "restriction_weights"])
def test_vectors_of_another_length_are_refused(key):
    for vectors in *map(np.ones, [399, 800, (200, 2), (2, 200), (400, 2, 2)]), [np.ones(400), np.ones(399)], 1.0:
        with pytest.raises(ischur.Error, match="must have 400 numbers"):
            ischur.Preconditioner(laplacian(20), **{key: vectors})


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
    A = read(os.path.join(folder, "norne.mtx.gz"))
    b = read(os.path.join(folder, "norne_b.mtx.gz"))
    M = ischur.Preconditioner(A)
    M.solve(b)
    before = M.iterations
    order = np.arange(len(b))
    order[0::12] += 1
    order[1::12] -= 1
    M.update(A[:, order].sorted_indices())
    assert M.solve(b)[1] == 0 and M.iterations <= 1.5 * before + 2


def test_newton_krylov_takes_it_as_its_inner_preconditioner():
    L = laplacian(30)
    iterates = []

    def jacobian(x):
        iterates.append(x)
        return L + diagonal(3 * x**2)
    for M in ischur.Preconditioner(L), ischur.Preconditioner(L, jacobian=jacobian):
        x = scipy.optimize.newton_krylov(lambda x: L @ x + x**3 - 0.01, np.zeros(900), inner_M=M, f_tol=1e-9)
        assert abs(L @ x + x**3 - 0.01).max() <= 1e-9
    assert len(iterates) > 1


def test_each_column_is_solved(reservoir):
    A, b, _ = reservoir
    B = np.column_stack([b, np.zeros_like(b), A @ np.ones_like(b)])
    M = ischur.Preconditioner(A)
    X, info = M.solve(B)
    assert info == 0 and X.shape == B.shape and not X[:, 1].any()
    assert all(residual(A, X[:, k], B[:, k]) <= 1e-8 for k in (0, 2))
    assert M.solve(B, x0=X)[1] == 0 and M.iterations == 0
    assert M.solve(B, maxiter=2)[1] == 2
    assert M.solve(B[:, :1])[0].shape == b.shape and M.solve(B[:, :0])[0].shape == (len(b), 0)
    with pytest.raises(ValueError, match="x0 has 1 columns"):
        M.solve(B, x0=b)


def test_the_larger_tolerance_counts(reservoir):
    A, b, _ = reservoir
    size = np.linalg.norm(b)
    for tolerances in {"atol": 1e-3 * size}, {"rtol": 0, "atol": 1e-3 * size}, {"rtol": 1e-3, "atol": 1e-9 * size}:
        x, info = ischur.solve(A, b, **tolerances)
        assert info == 0 and 1e-5 < residual(A, x, b) <= 1e-3
    with pytest.raises(ValueError, match="tolerance"):
        ischur.solve(A, b, atol=-1)


def test_gmres_gives_its_callback_residuals_or_iterates(reservoir):
    A, b, _ = reservoir
    M, seen = ischur.Preconditioner(A), []
    assert M.solve(b, callback=seen.append)[1] == 0
    assert len(seen) == M.iterations and seen == sorted(seen, reverse=True) and seen[-1] <= 1e-8
    seen.clear()
    x, info = M.solve(b, restart=10, callback=seen.append, callback_type="x")
    assert info == 0 and len(seen) == -(-M.iterations // 10) > 1 and np.array_equal(seen[-1], x)


@pytest.mark.parametrize("solver", ["cg", "bicgstab"])
def test_short_recurrences_give_their_callback_iterates(solver):
    A, b, seen = laplacian(60), np.ones(3600), []
    x, info = ischur.solve(A, b, solver=solver, callback=lambda x: seen.append(residual(A, x, b)))
    assert info == 0 and residual(A, x, b) <= 1e-8
    assert len(seen) > 1 and seen[-1] < 1e-4 * seen[0]


def test_a_callback_can_end_the_solve_but_not_upset_it(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)
    with pytest.raises(ZeroDivisionError):
        M.solve(b, callback=lambda _: 1 / 0)
    with pytest.raises(ValueError, match="callback cannot"):
        M.solve(b, callback=lambda _: M.update(2 * A))
    x, info = M.solve(b)
    assert info == 0 and residual(A, x, b) <= 1e-8


@pytest.mark.parametrize("arguments", [{}, {"solver": "cg"}, {"callback": abs}, {"callback": lambda _: time.sleep(60)},
                                       {"callback": abs, "callback_type": "x"}])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGUSR1])
def test_a_signal_ends_the_solve(arguments, number):
    """The delay counts in the solving thread's processor time, on which other processes have no bearing."""
    A, b = laplacian(300), np.ones(90000)
    M = ischur.Preconditioner(A, coarse="none", method="Schwarz", overlap=0, symmetric=True)
    clock = time.pthread_getcpuclockid(threading.get_ident())
    began, start = time.monotonic(), time.clock_gettime(clock)
    assert M.solve(b, maxiter=20, solver=arguments.get("solver", "gmres"))[1] == 20
    twenty_steps, sent = time.clock_gettime(clock) - start, []

    def send():
        sent.append(time.clock_gettime(clock))
        signal.pthread_kill(threading.main_thread().ident, number)
    before = signal.signal(number, signal.default_int_handler)
    timer = threading.Timer(twenty_steps, send)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        M.solve(b, rtol=0, **arguments)
    assert time.clock_gettime(clock) - sent[0] < twenty_steps and time.monotonic() - began < 50
    assert signal.signal(number, before) is signal.default_int_handler
    x, info = M.solve(b, rtol=1e-2, solver="cg")
    assert info == 0 and residual(A, x, b) <= 1e-2


def test_it_says_when_it_varies(reservoir):
    A, b, _ = reservoir
    assert not ischur.Preconditioner(A).is_variable
    M = ischur.Preconditioner(A, method="Schwarz", local_solver="gmres")
    assert M.is_variable
    with pytest.warns(RuntimeWarning, match="flexible"):
        M @ b


def test_a_child_solves_though_another_thread_did_at_the_fork(reservoir):
    A, b, _ = reservoir
    M, started = ischur.Preconditioner(A, coarse="none"), threading.Event()
    worker = threading.Thread(target=lambda: M.solve(b, rtol=0, maxiter=600, callback=lambda _: started.set()))
    worker.start()
    started.wait()
    child = os.fork()
    if child == 0:
        signal.alarm(60)
        os._exit(ischur.solve(A, b)[1] or M.solve(b, rtol=0.5)[1])
    worker.join()
    assert os.waitpid(child, 0)[1] == 0


def test_another_mpi_in_the_process_is_named(tmp_path):
    own = next(path for path in ischur._loading._own_mpi(ischur._library._library._name) if "/libmpi.so" in path)
    other = tmp_path / os.path.basename(own)
    subprocess.run([os.environ["CC"], "-shared", "-xc", os.devnull, "-o", other, "-Wl,-soname," + other.name],
                   check=True)
    run = subprocess.run([sys.executable, "-B", "-c", f"import ctypes; ctypes.CDLL('{other}'); import ischur"],
                         capture_output=True, text=True)
    assert f"ImportError: iSchur was built with the MPI of {os.path.realpath(own)}" in run.stderr
    assert str(other) in run.stderr
    subprocess.run([sys.executable, "-B", "-c", "import ischur"], check=True,
                   env={**os.environ, "LD_LIBRARY_PATH": str(tmp_path)})


@pytest.mark.parametrize("arguments", [{}, {"rtol": 0, "atol": 1e-6}, {"solver": "cg", "callback": len},
                                       {"callback": len, "callback_type": "x"}])
def test_penalties_leave_no_row_unsolved(arguments):
    penalty = np.where(np.arange(2500) < 1750, 1e30, 0)
    A = (laplacian(50) + diagonal(penalty)).tocsr()
    b = np.where(penalty > 0, 2 * penalty, 1)
    exact = scipy.sparse.linalg.spsolve(diagonal(1 / A.diagonal()) @ A, b / A.diagonal())
    M = ischur.Preconditioner(A)
    x, info = M.solve(b, **arguments)
    assert info == 0, M.note
    assert np.linalg.norm(x - exact) < 1e-5 * np.linalg.norm(exact)
    assert 0 < M.row_error < 1e-7 and 0 < M.field_error < 1e-5
    assert M.solve(b, maxiter=2)[1] == 2 and "rows" in M.note


@pytest.fixture(scope="module")
def poromechanics(tmp_path_factory):
    """The blocks, and a right-hand side with its direct solution."""
    folder = tmp_path_factory.mktemp("fields")
    subprocess.check_output([os.environ["ISCHUR"], "generate", "poromechanics", "--size", "10", "--out", "A.mtx",
                             "--rhs", "b.mtx"], cwd=folder)
    A, b = read(folder / "A.mtx"), read(folder / "b.mtx")
    parts = [np.flatnonzero((np.arange(len(b)) % 463 >= 363) == kind) for kind in (False, True)]
    scales = 1 / np.sqrt(A.diagonal())
    even = diagonal(scales) @ A @ diagonal(scales)
    x, order = scales * scipy.sparse.linalg.spsolve(even.tocsc(), scales * b), np.concatenate(parts)
    return [[A[i][:, j] for j in parts] for i in parts], b[order], x[order]


def test_blocks_and_names_state_fields(poromechanics):
    blocks, b, exact = poromechanics
    size = blocks[0][0].shape[0]
    ramp = np.arange(size, dtype=float)
    names = ["rock"] * size + ["water pressure"] * (len(b) - size)
    join = getattr(scipy.sparse, "block_array", None) or scipy.sparse.bmat
    for M, first, second in [
            (ischur.Preconditioner(blocks, fields={1: {"method": "PBILUM"}, 0: {"near_null_space": ramp}}), "0", "1"),
            (ischur.Preconditioner(join(blocks), row_kinds=names, fields={
                "water pressure": {"method": "PBILUM"}, "rock": {"near_null_space": [ramp, ramp ** 2]}}),
             "rock", "water pressure")]:
        x, info = M.solve(b)
        assert info == 0 and M.iterations <= 40
        for rows in slice(size), slice(size, None):
            assert np.linalg.norm((x - exact)[rows]) < 1e-4 * np.linalg.norm(exact[rows])
        rock, water = M.report.fields
        assert (rock.name, rock.report.rows, water.name, water.report.method) == (first, size, second, "PBILUM")
        assert ("ischur: patches", "on") in [choice[:2] for choice in rock.report.choices]
    M = ischur.Preconditioner(blocks)
    M.update([[2 * block for block in row] for row in blocks])
    assert M.report.method == "fields"
    assert np.allclose(2 * M.solve(b)[0][size:], exact[size:], atol=1e-4 * abs(exact).max())


def test_bad_fields_are_refused(poromechanics):
    blocks = poromechanics[0]
    with pytest.raises(TypeError, match="n lists of n blocks"):
        ischur.Preconditioner(blocks[:1])
    with pytest.raises(ischur.Error, match="field heat"):
        ischur.Preconditioner(blocks, fields={"heat": {"coarse": "none"}})
    with pytest.raises(ischur.Error, match="each vector must have 1000"):
        ischur.Preconditioner(blocks, fields={1: {"near_null_space": np.ones(7)}})


def test_a_solve_tells_where_its_residual_lies(reservoir):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A)
    for arguments in {}, {"callback": lambda x: None, "callback_type": "x", "restart": 2}:
        x, info = M.solve(b, maxiter=4, **arguments)
        r = (b - A @ x).reshape(-1, 3) / np.linalg.norm(b)
        assert info == 4 and len(M.history) == 5 and M.history[-1] == pytest.approx(M.residual, rel=1e-3)
        assert [one.residual for one in M.equations] == pytest.approx(np.linalg.norm(r, axis=0))
        assert [one.worst[0].cell for one in M.equations] == list(abs(r).argmax(axis=0))


def test_a_failed_solve_is_saved_for_other_tools_and_for_the_command(reservoir, tmp_path):
    A, b, _ = reservoir
    M = ischur.Preconditioner(A.tobsr((3, 3)), save_folder=tmp_path / "Failed Solves")
    assert M.solve(b, restart=3, callback=lambda x: None, callback_type="x")[1] == 0
    assert not list(tmp_path.iterdir())
    assert M.solve(b, x0=b, maxiter=3)[1] == 3 and "is saved in" in M.note
    saved = tmp_path / "Failed Solves" / "solve-1"
    assert (read(saved / "matrix.mtx") != A).nnz == 0
    assert np.array_equal(read(saved / "start.mtx"), b)
    replay = subprocess.run([os.environ["ISCHUR"], "solve", saved, "--json"], stdout=subprocess.PIPE)
    assert json.loads(replay.stdout)["history"] == pytest.approx(M.history)
