import itertools
import json
import os
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def published():
    """The folder of measured tables from the reports."""
    return DATA / "published"


@pytest.fixture(scope="session")
def studies():
    """The folder of study files that must run unchanged."""
    return DATA / "studies"


@pytest.fixture(scope="session")
def outside():
    """The folder of other people's real images and tables, which may not be copied into the project."""
    folder = os.environ.get("FRACTOLAB_REFERENCE_DATA")
    if not folder:
        pytest.skip("set FRACTOLAB_REFERENCE_DATA to the folder of real reference images")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keep what would go to the user's own folder out of it, and let faults of ours show."""
    monkeypatch.setenv("FRACTOLAB_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("FRACTOLAB_DEBUG", "1")


@pytest.fixture
def samples(tmp_path):
    """A copy of the bundled study and its images."""
    from fractolab.workflow.demo import copy_samples

    return copy_samples(tmp_path / "samples").parent


class Ran:
    """What a command printed and wrote."""

    def __init__(self, status, out, printed):
        from fractolab.workflow.batch.compiling import COMPILING

        self.status, self.out, self.stdout = status, out, printed.out
        self.stderr = printed.err.replace(f"{COMPILING}\n", "")  # which depends on the tests that ran before

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_bytes(), parse_constant=pytest.fail)

    def table(self, name):
        return pd.read_csv(self.out / f"{name}.csv")


def save_blank(figure, file, *, format, **options):
    """In place of `Figure.savefig`, which takes most of a small run's time. The plot has been drawn by then."""
    if format == "svg":
        file.write(b'<svg xmlns="http://www.w3.org/2000/svg"/>')
    else:
        Image.new("RGB", (58, 41), "white").save(file, format)


@pytest.fixture
def cli(tmp_path, capsys, monkeypatch, request):
    """Run a command in this process, and check its exit status.

    Figures are saved blank, unless the test is marked `figures` or `FRACTOLAB_ALL_FIGURES` is set.
    """
    from fractolab.workflow.cli import main

    if not (request.node.get_closest_marker("figures") or os.environ.get("FRACTOLAB_ALL_FIGURES")):
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_blank)

    numbers = itertools.count()

    def run(*arguments, out=None, status=0):
        out = out or tmp_path / f"out-{next(numbers)}"
        writes = arguments[0] not in ("info", "new", "gui", "objective", "materials")
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([*map(str, arguments), *(["-o", str(out)] if writes else [])])
        ran = Ran(ended.value.code, out, capsys.readouterr())
        assert ran.status == status, ran.stdout + ran.stderr
        return ran

    return run


@pytest.fixture
def refused(cli):
    """Run a command that must be refused in one line, and return that line."""

    def run(*arguments, **options):
        lines = cli(*arguments, status=2, **options).stderr.splitlines()
        assert len(lines) == 1
        return lines[0]

    return run
