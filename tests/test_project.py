"""The repository's own consistency."""

import re
import shlex
import tomllib

import eddybook
import pytest
import yaml
from eddybook.shipped import project_root

ROOT = project_root()


def test_environment_file_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["book"]]
    wanted += ["python" + project["requires-python"], "pip", "--editable=."]
    listed = [name.replace("cf_xarray", "cf-xarray") for name in conda + pip["pip"]]
    assert sorted(listed) == sorted(wanted)


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "api.md").read_text()
    for name in eddybook.__all__:
        assert getattr(eddybook, name).__doc__
        assert f":: eddybook.{name}\n" in page


def test_the_citation_is_of_this_version_and_points_to_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    papers = re.sub("[{}]", "", (ROOT / "chapters" / "references.bib").read_text())
    assert citation["version"] == eddybook.__version__
    assert sorted(one["title"] for one in citation["references"]) == sorted(
        re.findall(r"title = (.*),", papers)
    )


def test_shipped_data_stay_small():
    for folder, most in (("data", 20e6), ("data/results", 10e6)):
        assert 0 < sum(path.stat().st_size for path in (ROOT / folder).rglob("*.*")) < most


@pytest.mark.parametrize("page", ["your-data.md", "mapping.md", "qg-model.md"])
def test_examples_in_the_docs_run(page, run, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    blocks = re.findall(
        r"```(bash|python)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL
    )
    assert blocks
    namespace = {}
    for language, code in blocks:
        if language == "python":
            exec(code, namespace)
        else:
            for line in code.replace("\\\n", "").splitlines():
                assert run(*shlex.split(line)[1:])[0] == 0, line
