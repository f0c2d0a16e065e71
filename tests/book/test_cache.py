import threading

import numpy as np
import pytest
from eddybook import EddybookError
from eddybook.book import code_hash
from eddybook.book.cache import Cache, load, save
from eddybook.book.fingerprint import fingerprint

NOTEBOOK = """
import numpy as np
from eddybook.diagnostics.flow import resample
from eddybook.studies.dynamic_interpolation.ocean import OCEAN
scale, unused = 2.0, 1
def helper(x):
    return [scale * value for value in x]
def costly(x, rng=None, workers=None):
    print("ran")
    return {"sum": np.sum(helper(x)) * OCEAN.coriolis}
"""


def define(source=NOTEBOOK):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return namespace["costly"]


def test_a_result_is_computed_once_for_its_settings_and_seed(tmp_path, capsys):
    def computes(settings, seed):
        result = Cache(folder=tmp_path).run(define(), settings, seed)
        assert result == {"sum": pytest.approx(2 * sum(settings) * 1e-4)}
        return "ran" in capsys.readouterr().out

    assert computes((1, 2), 0)
    assert not computes((1, 2), 0)
    (path,) = tmp_path.glob("*.npz")
    path.write_bytes(path.read_bytes()[:-10])
    assert computes((1, 2), 0)
    assert computes((1, 2), 1)
    assert computes((1, 3), 0)


def test_only_the_missing_steps_are_run(tmp_path, capsys):
    cache = Cache(jobs=1, folder=tmp_path)
    first = cache.steps(define(), [([1],), ([2],)], "test")
    again = cache.steps(define(), [([3],), ([2],), ([3],), ([1],)], "test")
    assert capsys.readouterr().out.count("ran") == 3
    assert [again[3], again[1]] == first
    assert again[0] == again[2] != first[0]


@pytest.mark.parametrize("packed", [False, True])
def test_a_result_comes_back_with_its_keys_and_types(tmp_path, packed):
    result = {"a": {6: np.ones(2, np.float32), ("low", 0.5): {"b": 1j}}, "6": "word"}
    save(tmp_path / "result.npz", result, packed)
    found = load(tmp_path / "result.npz")
    np.testing.assert_equal(found, result)
    assert found["a"][6].dtype == np.float32


def test_a_result_that_would_need_a_pickle_is_refused(tmp_path):
    with pytest.raises(EddybookError, match=r"\['a', 'b'\] is a NoneType"):
        save(tmp_path / "result.npz", {"a": {"b": None}}, packed=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "stale"),
    [
        ("2.0, 1", "3.0, 1", True),
        ("scale * value", "scale + value", True),
        ("np.sum", "np.prod", True),
        ("2.0, 1", "2.0, 5  # note", False),
    ],
)
def test_key_follows_the_notebook_code_that_matters(old, new, stale):
    assert (fingerprint(define()) != fingerprint(define(NOTEBOOK.replace(old, new)))) == stale


def test_key_follows_arguments_and_seeds():
    values = [
        np.zeros(3),
        np.zeros((3, 1)),
        np.ones(3),
        np.random.default_rng(0),
        np.random.default_rng(1),
    ]
    assert len({fingerprint(value) for value in values}) == len(values)


@pytest.mark.parametrize(
    ("name", "old", "new", "stale"),
    [
        ("kernels/fft.py", "0.75", "0.76", True),
        ("kernels/fft.py", "Tables for one length", "Lists for one length", False),
        ("kernels/propagator.py", "COURANT = 1.2", "COURANT = 1.1", False),
    ],
)
def test_key_and_record_follow_the_kernels_in_use(edit_library, name, old, new, stale):
    key, record = fingerprint(define()), code_hash.numerical_hash([NOTEBOOK])
    edit_library(name, old, new)
    assert (fingerprint(define()) != key) == stale
    assert (code_hash.numerical_hash([NOTEBOOK]) != record) == stale


@pytest.mark.parametrize("call", ["claim", "mean_claim", "finding", "mean_finding", "say"])
def test_a_cell_that_draws_counts_only_if_it_also_records(call):
    old, new = (f"chapter.figure(fig)\nchapter.{call}(x, {n})" for n in (1, 2))
    changed = code_hash.numerical_hash([old]) != code_hash.numerical_hash([new])
    assert changed == (call != "say")


def test_a_slow_case_holds_up_none_of_those_behind_it(tmp_path):
    last_is_done = threading.Event()

    def work(n):
        if n == 19:
            last_is_done.set()
        return n if n or last_is_done.wait(20) else "held up"

    cases = [(n,) for n in range(20)]
    assert Cache(2, folder=tmp_path).map(work, cases, "cases") == list(range(20))
