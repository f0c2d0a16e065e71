import shutil

import pytest
from eddybook.book import code_hash


@pytest.fixture
def edit_library(tmp_path, monkeypatch):
    copy = shutil.copytree(
        code_hash.PACKAGE, tmp_path / "lib", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr(code_hash, "PACKAGE", copy)

    def edit(name, old, new):
        text = (copy / name).read_text()
        assert old in text
        (copy / name).write_text(text.replace(old, new))
        code_hash._scan.cache_clear()
        code_hash._text.cache_clear()

    yield edit
    code_hash._scan.cache_clear()
    code_hash._text.cache_clear()
