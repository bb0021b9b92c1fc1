"""What `cmake --install` leaves, and what a service needs of the program."""
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from outputs import arguments
from product import PROGRAM, ROOT, Station, broken_links, manysuns


def run(*command, **options):
    return subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=60, **options)


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(cls.enterClassContext(tempfile.TemporaryDirectory())) / "a prefix"
        run("cmake", "--install", Path(PROGRAM).parent, "--prefix", cls.prefix).check_returncode()
        cls.program = cls.prefix / "bin/manysuns"
        cls.share = cls.prefix / "share"

    def test_the_program_runs_a_line_on_each_example(self):
        examples = self.share / "manysuns/examples"
        station = self.prefix / "station.toml"
        self.assertEqual(run(self.program, "calibrate", station, "--flashes", 2,
                             "--station", examples / "stations/new-card.toml").stderr, "")
        for kind in ("perc", "topcon", "hjt"):
            line = run(self.program, "run", "--cell-type", kind, "--cells", 1, "--json", "--defect-rate", 0,
                       "--station", station, "--recipe", examples / f"recipes/{kind}.toml",
                       "--program", examples / f"programs/{kind}.toml",
                       "--publish", "ipc://feed", "--control", "off", "--http", "off", cwd=self.prefix)
            self.assertEqual(json.loads(line.stdout)["reasons"], [], line.stderr)

    def test_xrt_finds_its_driver_with_no_setting(self):
        environment = {name: value for name, value in os.environ.items() if name != "XILINX_XRT"}
        for program in (self.program, PROGRAM):
            self.assertNotRegex(run(program, "devices", env=environment).stdout, "XILINX_XRT|No such library")

    def test_only_the_public_headers_are_there(self):
        headers = self.prefix.glob("include/**/*.h")
        self.assertEqual({str(path.relative_to(self.prefix / "include/manysuns")) for path in headers},
                         {"analysis.h", "analyzer.h", "measurement.h", "methods.h", "options.h", "detail/pool.h",
                          "diagnostic.h", "station_model.h"})

    def test_the_manual_is_whole(self):
        self.assertEqual(broken_links((self.share / "doc").glob("*/docs/*.md")), [])
        self.assertEqual(broken_links([self.share / "doc/manysuns/README.md"]), [])

    def test_the_man_page_names_every_command_and_flag(self):
        page = run("man", "--warnings", "-l", self.share / "man/man1/manysuns.1.gz",
                   env=os.environ | {"LC_ALL": "C.UTF-8"})
        self.assertEqual(page.stderr, "")
        wanted = {word for line in arguments() for word in line.split()} - {"ARGUMENT"}
        self.assertEqual(wanted - set(re.findall(r"[\w/%-]+", page.stdout)), set())

    def test_both_shells_complete(self):
        # Each stand-in prints what the shell's own part would be asked to offer.
        bash = ('source "$0"; compopt() { echo "$2"; }; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _manysuns;'
                'echo "${COMPREPLY[@]}"', self.share / "bash-completion/completions/manysuns")
        zsh = ('_files() { echo ${${1:+dirnames}:-default}; }; compadd() { shift; echo ${(M)@:#$PREFIX*}; };'
               'compset() { false; }; words=("$@"); CURRENT=$#; PREFIX=$words[-1]; source $0',
               self.share / "zsh/site-functions/_manysuns")
        for typed, offers in (("ana", "analyze"), ("recipe ", "suggest check values"),
                              ("run --cell-type t", "topcon"),
                              ("run --json --spc-r", "--spc-rules"), ("run --cells ", ""), ("run --http ", "off"),
                              ("analyze --stc ", "default"), ("recipe check ", "default"),
                              ("export --data ", "dirnames"), ("resort --recipe ", "default"),
                              ("defaults --cell-type hjt s", "station"), ("analyze run --ea", "--each")):
            for shell, script in (("bash", bash), ("zsh", zsh)):
                done = run(shell, "-c", *script, "manysuns", *typed.split(" "))
                self.assertEqual((done.stdout.strip(), done.stderr), (offers, ""), f"{shell}: {typed}")

    def test_the_unit_names_the_installed_program(self):
        unit = self.prefix / "lib/systemd/system/manysuns.service"
        self.assertIn(f'ExecStart="{self.program}" run', unit.read_text())


class AsAService(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_tells_systemd_that_it_is_up_and_alive(self):
        systemd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(str(self.folder / "notify"))
        systemd.settimeout(60)
        with Station("--data", self.folder, environment={"NOTIFY_SOCKET": str(self.folder / "notify")}):
            self.assertEqual([systemd.recv(99) for _ in range(3)], [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"])

    def test_its_results_can_be_read_by_a_user_who_may_not_write_them(self):
        self.folder.chmod(0o755)
        program = shutil.copy(PROGRAM, self.folder)

        def cells_seen(data):
            modes = {path: path.stat().st_mode for path in (data, *data.iterdir())}
            for path in modes:
                path.chmod(0o555)
            done = run(program, "export", "--data", data, user=65534 if os.geteuid() == 0 else None)
            for path, mode in modes.items():
                path.chmod(mode)
            return len(done.stdout.splitlines()), done.stderr

        data = self.folder / "odd?#%41 name"
        for count, ending in enumerate((signal.SIGKILL, signal.SIGTERM), 1):
            with Station("--data", data) as station:
                station.measure(str(count))
                self.assertEqual(cells_seen(data), (count, ""))
                station.process.send_signal(ending)
                station.process.wait()
            self.assertEqual(cells_seen(data), (count, ""))
        backup = shutil.copytree(data, self.folder / "backup", ignore=shutil.ignore_patterns("*-wal", "*-shm"))
        self.assertEqual(cells_seen(backup), (2, ""))
        self.assertEqual(manysuns("export", "--data", backup), manysuns("export", "--data", data))


class Build(unittest.TestCase):
    def test_an_include_against_the_direction_fails(self):
        twin = Path(self.enterContext(tempfile.TemporaryDirectory())) / "twin"
        twin.mkdir()
        for include, allowed in (('"sources/flash/record.h"', True), ('"sources/twin/cell.h"', True),
                                 ("<fmt/core.h>", True), ('"sources/teach/teach.h"', False),
                                 ('"analysis/physics.h"', False), ("<manysuns/analyzer.h>", False),
                                 ("<line/line.h>", False), ('"support/../analysis/resistance/turek.h"', False)):
            (twin / "cell.cpp").write_text(f"#include {include}\n")
            done = run("cmake", f"-DFOLDER={twin}", "-DUSES=flash,support", "-P", ROOT / "cmake/check_includes.cmake")
            self.assertEqual(done.returncode == 0, allowed, include + done.stderr)
