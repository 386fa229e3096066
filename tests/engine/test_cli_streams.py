"""The command among odd names, closed pipes and full disks."""

import json
import ntpath
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from dispatchdesk import Case, Unit, load_case, save_case
from dispatchdesk.cli import main

CASE = Case([Unit("A", 0, 10, b=1)], [5.0] * 100)
ODD = "\x1b[2J\x9b\u202e\n\r\x7f"
SPELLED = r"\x1b[2J\x9b\u202e\n\r\x7f"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, links and limits on files")


@pytest.fixture(autouse=True)
def in_folder_with_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_case(CASE, "case.json")


def run(*arguments, first="", environment=None, **streams):
    script = f"import sys; from dispatchdesk.cli import main\n{first}\nsys.exit(main())"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    environment = os.environ | {"PYTHONUNBUFFERED": ""} | (environment or {})
    return subprocess.run(
        [sys.executable, "-c", script, *arguments], env=environment, text=True, check=False, **streams
    )


def assert_spelled_out(printed):
    text = printed.out + printed.err
    assert SPELLED in text
    assert all(line.isprintable() for line in text.split("\n"))


@pytest.mark.parametrize(
    ("command", "case", "code"),
    [
        ("solve", replace(CASE, units=[Unit(f"A{ODD}", 0, 10, b=1)]), 0),
        ("solve", replace(CASE, currency=ODD), 0),
        ("solve", replace(CASE, units=[Unit(f"A{ODD}", -1, 10, b=1)], load=[50]), 3),
        ("solve", replace(CASE, units=[Unit(f"A{ODD}", 9, 1)]), 2),
        ("import", replace(CASE, units=[Unit(f"A{ODD}", 0, 10)], start=ODD), 0),
    ],
    ids=["table", "currency", "warning", "error", "import"],
)
def test_text_in_a_case_cannot_act_on_the_terminal(command, case, code, capsys):
    save_case(case, "odd.json")
    assert main([command, "odd.json"]) == code
    assert_spelled_out(capsys.readouterr())


@linux_only
def test_nor_can_the_name_of_a_file(capsys):
    Path(ODD).write_text("Name,Min,Max,b,Colour\nA,0,9,1,red\n")
    for arguments in (["import", ODD], ["import", f"{ODD}.csv"], ["solve", "case.json", "--report", f"{ODD}/a.csv"]):
        main(arguments)
        assert_spelled_out(capsys.readouterr())
    with pytest.raises(SystemExit):
        main(["solve", "case.json", f"--{ODD}"])
    assert_spelled_out(capsys.readouterr())


def test_tables_stay_aligned_and_json_keeps_the_exact_text(capsys):
    save_case(replace(CASE, units=[Unit(f"é{ODD}", 0, 10, b=1)]), "odd.json")
    main(["solve", "odd.json"])
    assert len({len(line) for line in capsys.readouterr().out.splitlines()[-101:]}) == 1
    main(["solve", "odd.json", "--json"])
    assert json.loads(capsys.readouterr().out)["units"] == [f"é{ODD}"]


def test_each_file_that_fails_has_its_own_line(capsys):
    assert main(["solve", "one.csv", "two.csv"]) == 2
    assert [line[:14] for line in capsys.readouterr().err.splitlines()] == ["error: one.csv", "error: two.csv"]


@linux_only
@pytest.mark.parametrize(
    ("output", "report"), [("new", "new"), ("new", "./here/new"), ("new", "dangling"), ("old", "soft"), ("old", "hard")]
)
def test_the_output_and_the_report_cannot_be_one_file(output, report, capsys):
    Path("old").write_text("old")
    for link, target in (("here", "."), ("dangling", "new"), ("soft", "old")):
        Path(link).symlink_to(target)
    Path("hard").hardlink_to("old")
    assert main(["solve", "case.json", "--output", output, "--report", report]) == 2
    assert "are the same file" in capsys.readouterr().err
    assert (Path("new").exists(), Path("old").read_text()) == (False, "old")


def test_nor_differ_only_in_case_on_windows(monkeypatch, capsys):
    monkeypatch.setattr(os.path, "normcase", ntpath.normcase)
    assert main(["solve", "case.json", "--output", "Day.xlsx", "--report", "DAY.xlsx"]) == 2
    assert "are the same file" in capsys.readouterr().err


@linux_only
@pytest.mark.parametrize("place", [[], ["case.json", "--output"], ["case.json", "--report"]])
def test_a_loop_of_links_is_named(place, capsys):
    Path("loop").symlink_to("loop")
    assert main(["solve", *place, "loop"]) == 2
    assert "symbolic links" in capsys.readouterr().err


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_pipe_does_not_cost_the_report(stream):
    case = replace(CASE, units=[Unit("Warned about", -1, 10, b=1)])
    save_case(case, "case.json")
    reading, writing = os.pipe()
    os.close(reading)
    done = run("solve", "case.json", "--report", "out.xlsx", **{stream: writing})
    os.close(writing)
    assert done.returncode == 0
    assert "Error" not in (done.stderr or "")
    assert load_case("out.xlsx") == case


@linux_only
@pytest.mark.parametrize("arguments", [["solve", "case.json", "--json", "--report", "out.csv"], ["--help"]])
def test_output_that_is_lost_to_a_full_disk_is_an_error(arguments):
    with Path("/dev/full").open("wb") as full:
        done = run(*arguments, stdout=full)
    assert (done.returncode, done.stderr) == (2, "error: Could not write to standard output: the disk is full.\n")
    assert Path("out.csv").exists() == ("out.csv" in arguments)


@linux_only
@pytest.mark.parametrize(
    ("option", "name", "periods", "room", "in_temporary_folder"),
    [
        ("--output", "out.json", 900, 500, False),
        ("--report", "out.csv", 900, 500, False),
        ("--report", "out.xlsx", 1, 8000, False),
        ("--report", "out.xlsx", 1, 500, True),
        ("--report", "out.xlsx", 900, 20_000, True),
    ],
)
def test_running_out_of_room_gives_one_line_and_keeps_the_old_file(option, name, periods, room, in_temporary_folder):
    save_case(replace(CASE, load=[5.0] * periods), "case.json")
    Path(name).write_text("old")
    Path("temporary").mkdir()
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    environment = {"TMPDIR": "temporary", "PYTHONDONTWRITEBYTECODE": "1"}
    done = run("solve", "case.json", option, name, first=limit, environment=environment)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, Path(name).read_text()) == (2, "old")
    assert line.startswith(f"error: Could not write {name}: ")
    assert ("temporary folder" in line) == in_temporary_folder
    assert {path.name for path in Path().rglob("*")} == {"case.json", name, "temporary"}
