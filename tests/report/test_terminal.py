import subprocess
import sys


def test_printing_a_table_needs_neither_studies_nor_matplotlib():
    code = "import sys, ot_crackwave.report.terminal, ot_crackwave.report.views.study\n"
    code += "print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "ot_crackwave.report.views.study" in loaded
    assert "ot_crackwave.study" not in loaded and "matplotlib" not in loaded
