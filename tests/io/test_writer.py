import pytest
from eddybook.io.writer import write_netcdf


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(ssh, tmp_path):
    def blocks():
        yield ssh
        raise KeyboardInterrupt

    (tmp_path / "out.nc").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_netcdf(blocks(), tmp_path / "out.nc", "", "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
