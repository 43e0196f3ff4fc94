"""Every example in the tutorials, run in order in an empty folder.

A `pycon` block is a doctest. In a `console` block, each line after a `$` line must appear in that
command's output, in order, with `...` for any text. A block with a title is a file to save.
"""

import doctest
import re
import shlex
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from stadf.commands import demo
from stadf.flows import launch
from stadf.flows.cli import execute
from stadf.job.compute.runner import Runner
from stadf.market.files import reader
from tests.support.mail_server import MailServer
from tests.support.site import STADF

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "tutorials"
BLOCK = re.compile(r'(?ms)^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$')
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(params=["quickly", pytest.param("as typed", marks=pytest.mark.slow)])
def stadf(request, monkeypatch, capsys):
    """Runs a command, and gives its status and output.

    Quickly means in this process, with no Prefect server, and with a shorter past for the demo.
    """

    def as_typed(arguments):
        done = subprocess.run([STADF, *arguments], capture_output=True, text=True)
        return done.returncode, done.stderr + done.stdout

    def quickly(arguments):
        capsys.readouterr()
        return execute(arguments), "".join(reversed(capsys.readouterr()))

    @contextmanager
    def launcher(settings, progress, **_):
        with closing(Runner(settings)) as runner:
            started = launch.Launcher(settings, progress, None)
            monkeypatch.setattr(started, "_run", lambda _as_flow, job: job(runner))
            yield started

    monkeypatch.setattr(launch, "launcher", launcher)
    monkeypatch.setattr(demo, "HISTORY_DAYS", 10)
    return quickly if request.param == "quickly" else as_typed


@pytest.fixture
def follow(stadf, tmp_path, monkeypatch):
    """Follows a tutorial. `instead` holds variables to set in place of one that it exports."""
    monkeypatch.chdir(tmp_path)

    def command(line, shown, instead):
        program, *arguments = shlex.split(line, comments=True)
        if program == "export":
            name, value = arguments[0].split("=")
            for variable in instead.get(name, {name: value}).items():
                monkeypatch.setenv(*map(str, variable))
            return
        assert program == "stadf", line
        status, output = stadf(arguments)
        assert status == int((re.findall(r"# exits (\d)", line) or [0])[0]), f"{line}\n{output}"
        rest = " ".join(output.split())
        for piece in re.split(r"\n|\.\.\.", shown):
            piece = " ".join(piece.split())
            assert piece in rest, f"{line}\n{output}"
            rest = rest[rest.index(piece) + len(piece) :]

    def follow(name, **instead):
        names, blocks = {}, BLOCK.findall((FOLDER / name).read_text())
        assert blocks
        for language, title, text in blocks:
            if title:
                Path(title).parent.mkdir(exist_ok=True)
                Path(title).write_text(text)
            elif language == "pycon":
                test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
                assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
                names = test.globs
            else:
                assert language == "console", f"A block of {language!r} in {name} is not run."
                for step in re.split(r"(?m)^\$ ", text)[1:]:
                    command(*step.split("\n", 1), instead)

    return follow


def test_the_quants_tutorial(follow):
    follow("quant.md")
    assert "GSTADF" in Path("bubble.html").read_text()


def test_the_risk_managers_tutorial(follow):
    follow("risk-manager.md")
    (page,) = Path("stadf-home/demo/reports").glob("2*.html")
    assert "SIM_BOOM" in page.read_text() and list(Path("stadf-home/demo/outbox").glob("*.eml"))


def test_the_operators_tutorial(follow):
    with MailServer("starttls", login=("stadf@example.com", "your-password")) as mail:
        server = {"HOST": "127.0.0.1", "PORT": mail.port, "CA_FILE": mail.ca_file}
        follow("operator.md", STADF_EMAIL__HOST={f"STADF_EMAIL__{key}": v for key, v in server.items()})
        assert [message["To"] for message in mail.messages] == ["risk@example.com"]
    assert len(list(Path("trial/outbox").glob("*.eml"))) == 1


def test_the_example_of_reading_a_file():
    failed, tried = doctest.testmod(reader)
    assert tried and not failed
