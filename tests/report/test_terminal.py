import io
import subprocess
import sys

import pytest

from ot_crackwave.display.blocks import Table
from ot_crackwave.report.terminal import print_blocks


@pytest.mark.slow
def test_printing_a_table_needs_neither_studies_nor_matplotlib():
    code = "import sys, ot_crackwave.report.terminal, ot_crackwave.report.views.study\n"
    code += "print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "ot_crackwave.report.views.study" in loaded
    assert "ot_crackwave.study" not in loaded and "matplotlib" not in loaded


TABLE = Table(["name", "status"], [["\u6881\u6881\u6881", "failed"], ["[red]\x1b", "ok"]])


def test_columns_line_up_by_the_width_of_their_characters(capsys):
    print_blocks(["Title", TABLE])
    assert capsys.readouterr().out.split("\n") == [
        "Title",
        "",
        "name       status",
        "\u2500" * 17,
        "\u6881\u6881\u6881     failed",
        "[red]\\x1b  ok    ",
        "",
        "",
    ]


def test_a_terminal_shows_a_failure_in_colour(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    print_blocks([TABLE])
    lines = capsys.readouterr().out.splitlines()
    assert lines[2].endswith("     \x1b[31mfailed\x1b[0m") and "\x1b" not in lines[3]


def test_a_narrow_encoding_gets_a_plain_rule(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    print_blocks([Table(["a", "b"], [["1", "2"]])])
    sys.stdout.seek(0)
    assert sys.stdout.read() == "a  b\n----\n1  2\n\n"
