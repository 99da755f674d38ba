import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import schedverify
from schedverify.cli import list as list_command
from schedverify.cli.main import COMMANDS

CERTIFICATE = {
    "format": 1,
    "instance": {"problem": "migration", "edges": [{"ends": ["a", "b"], "length": 1.5}]},
    "schedule": {"pieces": [{"task": 0, "start": 0, "end": "3/2"}]},
    "cost": "3",
    "lower_bound": "3",
    "witness": {"kind": "edge-sets", "loads": [[0, 0, 1], [1, 0, 1]]},
}

# Runs a command, then prints the top-level packages that it imported.
IMPORTS = """
import sys
before = set(sys.modules)
from schedverify.cli.main import main
try:
    main(sys.argv[1:])
except SystemExit:
    pass
print({name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


@pytest.mark.parametrize("arguments", [["--help"], ["verify", "certificate.json"]])
def test_light_commands_load_only_the_standard_library(tmp_path, arguments):
    (tmp_path / "certificate.json").write_text(json.dumps(CERTIFICATE))
    done = python("-c", IMPORTS, *arguments, cwd=tmp_path)
    assert done.stdout.startswith(("usage", "valid"))
    assert done.stdout.splitlines()[-1] == "{'schedverify'}"


@pytest.mark.parametrize(("bound", "code"), [("3", 0), ("3.01", 1)])
def test_the_checker_runs_when_copied_out(tmp_path, bound, code):
    shutil.copytree(Path(schedverify.__file__).parent / "checker", tmp_path / "checker")
    (tmp_path / "c.json").write_text(json.dumps({**CERTIFICATE, "lower_bound": bound}))
    done = python("-S", "-E", "-m", "checker", "c.json", cwd=tmp_path)
    assert done.returncode == code
    assert (done.stdout + done.stderr).startswith("invalid" if code else "valid")


def test_version():
    assert python("-m", "schedverify", "--version").stdout.split()[1] == schedverify.__version__


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(cli, capfd, command):
    with pytest.raises(SystemExit, match="0"):
        cli(command, "--help")
    assert "--json" in capfd.readouterr().out


@pytest.mark.parametrize("arguments", [[], ["chek"], ["verify"], ["list", "--nope"]])
def test_bad_usage_exits_2(cli, arguments):
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert "usage" in done.err


def test_a_fault_of_ours_is_never_read_as_a_refutation(cli, monkeypatch):
    monkeypatch.setattr(list_command, "run", lambda args: 1 // 0)
    done = cli("list", "--json")
    assert done.code == 3
    assert "a fault in schedverify" in done.json["error"]


def test_list(cli):
    listed = cli("list", "--json").json
    assert list(listed) == ["papers", "claims", "problems", "algorithms", "formats"]
    text = cli("list").out
    assert all((row.get("id") or row["name"]) in text for rows in listed.values() for row in rows)


def test_every_public_name_resolves():
    assert all(getattr(schedverify, name) is not None for name in schedverify.__all__)
    imports = ast.walk(ast.parse(Path(schedverify.__file__).with_suffix(".pyi").read_text()))
    typed = [node.asname for node in imports if isinstance(node, ast.alias) and node.asname]
    assert sorted(typed) == schedverify.__all__
