import pytest

from stadf.flows import cli


@pytest.mark.parametrize(
    ("error", "words"), [(KeyError("hunter2"), "KeyError in fail"), (MemoryError(), "ran out of memory")]
)
def test_an_unforeseen_fault_is_one_line_unless_more_is_asked_for(monkeypatch, capsys, error, words):
    def fail(_):
        raise error

    monkeypatch.setattr(cli, "execute", fail)
    for tuning in ("gc.freeze", "gc.set_threshold"):
        monkeypatch.setattr(tuning, lambda *_: None)
    monkeypatch.setattr("sys.argv", ["stadf", "status"])
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert "hunter2" not in line
    monkeypatch.setattr("sys.argv", ["stadf", "status", "--verbose"])
    with pytest.raises(type(error)):
        cli.main()
