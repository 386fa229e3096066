import itertools
import json
import re
from types import SimpleNamespace

from dispatchdesk import load_case
from dispatchdesk.cli import main, progress
from dispatchdesk_resources import EXAMPLE

DAY = str(EXAMPLE["paper_day"].path)


def solve_with_a_clock(monkeypatch, report, step):
    """Each look at the clock finds it `step` seconds on."""
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=itertools.count(0, step).__next__))
    assert main(["solve", DAY, "--json", "--report", str(report)]) == 0


def test_a_slow_report_tells_its_progress_on_standard_error_only(monkeypatch, capsys, tmp_path):
    report = tmp_path / "out.xlsx"
    solve_with_a_clock(monkeypatch, report, 0.25)
    output, notes = capsys.readouterr()
    shares = [int(share) for share in re.findall(rf"^Writing {re.escape(str(report))}: (\d+)%$", notes, re.MULTILINE)]
    assert 5 < len(shares) < 40
    assert shares == sorted(shares)
    assert shares[0] < 20 < 50 < shares[-1] < 100
    assert json.loads(output)["status"] == "optimal"
    assert load_case(report) == load_case(DAY)


def test_a_quick_report_tells_none(monkeypatch, capsys, tmp_path):
    solve_with_a_clock(monkeypatch, tmp_path / "out.xlsx", 0)
    assert "Writing" not in capsys.readouterr().err
