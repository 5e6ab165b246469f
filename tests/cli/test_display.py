"""Progress and tables, on a terminal and in a log."""

import pytest

from gisdistrict.cli import display
from gisdistrict.errors import Note
from gisdistrict.progress import Progress


@pytest.fixture(autouse=True)
def plain_environment(run):
    """`run` clears the variables that force colours."""


def test_a_log_gets_each_phase_and_improvement_but_not_each_step(capsys, monkeypatch):
    monkeypatch.setattr(display, "LOG_EVERY_S", float("inf"))
    with display.tracking() as listener:
        for done in range(100):
            listener(Progress("pricing", done=done, total=100))
        listener(Progress("master", iteration=1))
        listener(Progress("master", iteration=1, plan=12345.6, bound=12000.0, gap=0.028))
    out, err = capsys.readouterr()
    assert out == ""
    assert [line[8:] for line in err.splitlines()] == [
        "pricing 0/100", "master  pass 1", "master  pass 1  plan 12,346  bound 12,000  gap 2.80%",
    ]  # fmt: skip


def test_a_terminal_gets_a_live_line(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with display.tracking() as listener:
        listener(Progress("pricing", plan=5.0))
    assert "Ctrl-C keeps this plan" in capsys.readouterr().err


def test_users_text_is_neither_markup_nor_control_codes(capsys):
    display.show_table([("[/b] :smile: \x1b[31m", "1")], ("[red]id", "n"), "[/]")
    display.warn([Note("No year.", ("[/i]", "2"))] * 2)
    out, err = capsys.readouterr()
    assert [line.split() for line in out.splitlines()[1:]] == [
        ["[/]"],
        ["[red]id", "n"],
        ["[/b]", ":smile:", "[31m", "1"],
    ]
    assert err == "Warning: No year. (ids: [/i], 2)\n"
