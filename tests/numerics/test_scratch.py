import errno

import numpy as np
import pytest
from eddybook import EddybookError
from eddybook.numerics import scratch
from eddybook.numerics.binning import StoredBins


@pytest.mark.parametrize("most_in_memory", [1, 10**6])
def test_any_band_of_rows_comes_back_as_it_was_written(rng, monkeypatch, most_in_memory):
    monkeypatch.setattr(scratch, "MOST_IN_MEMORY", most_in_memory)
    maps = rng.standard_normal((5, 7, 3)).astype(np.float32)[:, ::-1]
    kept = scratch.Scratch(maps)
    for rows in (slice(None), slice(2, 4), slice(5, 99), slice(0, 1)):
        np.testing.assert_array_equal(kept[rows], maps[:, rows])


def test_a_full_disk_is_named(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(scratch.tempfile.SpooledTemporaryFile, "write", full)
    with pytest.raises(EddybookError, match=r"No space left.*TMPDIR"):
        scratch.Scratch(np.ones((2, 3, 3)))


def test_stored_bins_are_the_means_of_the_known_samples():
    seconds, edges = np.array([-1.0, 1, 2, 3, 25, 26]), np.arange(0.0, 50, 10)
    samples = seconds[:, None, None] * np.array([[1.0], [2.0]])
    samples[2, 1] = np.nan
    bins = StoredBins([samples[:2], samples[2:5], samples[5:]], seconds, edges, 1.0)[1:]
    np.testing.assert_array_equal(bins.mean.ravel(), [4, np.nan, 51, np.nan])
    np.testing.assert_array_equal(bins.offset.ravel(), [2, np.nan, 5.5, np.nan])
    np.testing.assert_array_equal(bins.count.ravel(), [2, 0, 2, 0])
