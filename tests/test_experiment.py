import numpy as np
from eddybook.experiment import Workers, stack, stream


def test_a_stream_depends_on_seed_purpose_and_repeat_alone():
    def first(seed, *purpose):
        return stream(np.random.default_rng(seed), *purpose).random()

    used = np.random.default_rng(0)
    used.random(9)
    assert stream(used, "truth").random() == first(0, "truth")
    assert len({first(0, "truth"), first(1, "truth"), first(0, "noise"), first(0, "truth", 1)}) == 4


def test_parallel_results_stack_in_the_order_of_their_cases():
    results = Workers(jobs=2).steps(lambda n: {"a": {2: [n, -n]}}, [(1,), (2,), (3,)], "test")
    np.testing.assert_array_equal(stack(results)["a"][2], [[1, -1], [2, -2], [3, -3]])
