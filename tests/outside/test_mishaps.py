"""What must never pass a cell wrongly, lose a verdict in silence, or hang."""
import csv
import json
import os
import shutil
import socket
import sqlite3
import struct
import subprocess
import time

from product import PATIENCE_S, PROGRAM, ROOT, Station, eventually, json_lines, manysuns
from test_factory import alarms
from test_faults import Scene, Server, free_port
from test_modbus import PlcStation

EMPTY_NEST = ("--fault-rate", 1, "--fault", "empty_nest")


def attempt(*arguments):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE_S)


class Tickets(Scene):
    def edit_ticket_file(self, change):
        file = self.data / "modbus.ticket"
        saved = json.loads(file.read_text())
        change(saved)
        file.write_text(json.dumps(saved))

    def pass_one_and_die(self):
        with PlcStation("--data", self.data, "--defect-rate", 0) as station:
            self.assertEqual(station.sort(1, 0)["outcome"], 1)
            station.process.kill()

    def test_a_ticket_that_died_with_the_station_is_not_forgotten(self):
        self.pass_one_and_die()
        for name in ("results.sqlite", "results.sqlite-wal", "results.journal-0", "results.journal-1"):
            shutil.copy(self.data / name, self.folder / name)
        with PlcStation("--data", self.data) as station:
            station.sort(2, 0)
            station.process.kill()
        # As if the kill had come between the acknowledgement and the verdict.
        for file in self.data.glob("*.sqlite*"):
            file.unlink()
        for file in self.folder.glob("results.*"):
            shutil.copy(file, self.data)
        self.edit_ticket_file(lambda saved: saved["latest"].update(outcome=0))
        with PlcStation("--data", self.data, *EMPTY_NEST) as station:
            self.assertEqual([station.sort(1, 0)[key] for key in ("outcome", "reason")], [3, 1])

    def test_a_refused_ticket_is_not_forgotten(self):
        with PlcStation("--data", self.data, "--defect-rate", 0) as station:
            station.sort(1, 0)
            self.assertEqual(station.sort(2, 0, 0, 1)["reason"], 91)
            station.process.kill()
        with PlcStation("--data", self.data, *EMPTY_NEST) as station:
            self.assertEqual(station.sort(2, 0, 0, 1)["reason"], 91)
            self.assertEqual(station.sort(1, 0)["reason"], 1)

    def test_the_cap_does_not_take_the_last_ticket(self):
        self.pass_one_and_die()
        self.sort(700, *self.replay_flags(), "--results-cap-mb", 0.5)
        with PlcStation("--data", self.data, *EMPTY_NEST) as station:
            self.assertGreater(station.ask("status")["first_seq"], 1)
            self.assertEqual([station.sort(1, 0)[key] for key in ("outcome", "seq")], [1, 1])

    def test_after_a_loss_of_power_or_from_a_backup_the_last_ticket_goes_to_retest(self):
        self.pass_one_and_die()
        manysuns("backup", self.folder / "copy", "--data", self.data)
        self.edit_ticket_file(lambda saved: saved.update(boot_id="an earlier one"))
        for data in (self.data, self.folder / "copy"):
            with PlcStation("--data", data, "--defect-rate", 0) as station:
                self.assertEqual([station.sort(1, 0)[key] for key in ("outcome", "reason")], [3, 92])
                self.assertEqual(station.sort(2, 0)["outcome"], 1)

    def test_a_plc_without_function_4_gets_its_verdict(self):
        with PlcStation("--data", self.data, "--defect-rate", 0) as station:
            link = station.link()

            def call(request):
                link.sendall(struct.pack(">HHHB", 1, 0, len(request) + 1, 1) + request)
                return link.recv(300)[7:]

            def exchange(address, ticket):
                return call(struct.pack(">BHHHHBII", 23, address, 5, 0, 4, 8, ticket, 4711))
            eventually(lambda: exchange(102, 7)[2:] == struct.pack(">IIH", 7, 4711, 1))
            self.assertEqual(call(struct.pack(">BHH", 3, 102, 14))[2:], call(struct.pack(">BHH", 4, 2, 14))[2:])
            for address in (2, 99, 112):
                self.assertEqual(exchange(address, 8), bytes([23 + 128, 2]))
            self.assertEqual(station.ask("status")["seq"], 1)


class LostData(Scene):
    def test_a_station_stops_when_its_files_are_removed_or_replaced(self):
        def replace(file):
            os.replace(shutil.copy(file, self.folder / "copy"), file)

        def copy_shorter_over(file):
            while not manysuns("export", "--data", file.parent):
                time.sleep(0.05)
            time.sleep(0.3)
            os.truncate(file, file.stat().st_size - 1024)
        for number, (name, harm) in enumerate((("results.sqlite", os.unlink), ("results.sqlite", replace),
                                               ("results.sqlite", copy_shorter_over),
                                               ("results.sqlite-wal", os.unlink), ("results.journal-0", os.unlink))):
            data = self.folder / str(number)
            with Station("--data", data) as station:
                station.measure("first")
                harm(data / name)
                self.assertEqual(station.process.wait(PATIENCE_S), 1)
                self.assertIn(f"{name}: it was removed, emptied or replaced", (station.folder / "log").read_text())

    def test_without_its_results_a_folder_is_refused_and_left_as_it_is(self):
        with Station("--data", self.data) as station:
            station.measure("first")
            station.process.kill()
        for harm in (lambda file: os.truncate(file, 0), os.unlink):
            harm(self.data / "results.sqlite")
            before = {file.name: file.read_bytes() for file in self.data.iterdir()}
            process, output = self.run_line("--cells", 1)
            self.assertEqual(process.wait(PATIENCE_S), 1)
            self.assertIn("Put back results.sqlite from a backup", output())
            self.assertEqual({file.name: file.read_bytes() for file in self.data.iterdir()}, before)

    def test_a_damaged_cell_costs_only_itself_and_is_named(self):
        with Station("--data", self.data) as station:
            for cell in "abc":
                station.measure(cell)
        with sqlite3.connect(self.data / "results.sqlite") as database:
            packed = bytearray(database.execute("SELECT details FROM cells WHERE seq = 2").fetchone()[0])
            packed[80] ^= 4
            database.execute("UPDATE cells SET details = ? WHERE seq = 2", [packed])
        database.close()
        exported = attempt("export", "--data", self.data)
        self.assertEqual([json.loads(line)["seq"] for line in exported.stdout.splitlines()], [1, 3])
        for done in (exported, attempt("backup", self.folder / "copy", "--data", self.data)):
            self.assertEqual(done.returncode, 1)
            self.assertIn("cell 2 is damaged", done.stderr)
        with Station("--data", self.folder / "copy") as station:
            self.assertEqual([verdict["seq"] for verdict in station.ask("replay", from_seq=1)["verdicts"]], [1, 3])
            self.assertEqual(station.measure("b")["code"], "unreadable")
            self.assertEqual(station.ask("verdict", request_id="request-b")["code"], "unreadable")
            self.assertEqual(station.measure("d")["seq"], 4)

    def test_damaged_flashes_are_set_aside(self):
        self.sort(2)
        (self.data / "flashes.sqlite").write_bytes(b"no database" * 999)
        self.assertIn("No result is lost", self.sort(1))
        self.assertEqual((self.data / "flashes.sqlite.damaged").read_bytes(), b"no database" * 999)
        self.assertGreater(json_lines("analyze", "--data", self.data, "--seq", 3, "--json")[0]["iv"]["pmp_w"], 1)

    def test_a_command_replaces_only_a_file_of_the_kind_that_it_writes(self):
        self.sort(2)
        results = self.data / "results.sqlite"
        before = results.read_bytes()
        for number, command in enumerate((lambda file: ("report", file, "--data", self.data, "--from-seq", 1),
                                          lambda file: ("analyze", ROOT / "tests/reference/one-diode.csv",
                                                        "--report", file),
                                          lambda file: ("simulate", file),
                                          lambda file: ("simulate", "-", "--truth", file))):
            self.assertIn("so it is not replaced", attempt(*command(results)).stderr)
            for _ in range(2):
                manysuns(*command(self.folder / f"own{number}"))
        self.assertEqual(results.read_bytes(), before)

    def test_names_that_a_spreadsheet_would_change_are_guarded(self):
        guarded = ["MAR-26", "1-Mar", "Sept 5", "12:30 PM", "(5)", "$5", "5 €", "TRUE", "1e5"]
        plain = ["A17", "E5", "May", "cell-000001", "12_3"]
        with Station("--data", self.data) as station:
            for name in guarded + plain:
                station.measure(name)
        rows = csv.DictReader(manysuns("export", "--data", self.data, "--format", "csv").splitlines())
        self.assertEqual([row["cell_id"] for row in rows], ["'" + name for name in guarded] + plain)


class Silence(Scene):
    def test_sigterm_ends_a_station_whose_output_no_one_reads(self):
        line = self.enterContext(subprocess.Popen(
            [PROGRAM, "run", "--json", "--rate", "max", "--data", self.data, "--http", "off", "--control", "off",
             "--publish", "tcp://127.0.0.1:*"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        self.addCleanup(line.kill)
        eventually(lambda: attempt("export", "--data", self.data, "--from-seq", 40, "--to-seq", 40).stdout)
        line.terminate()
        self.assertEqual(line.wait(PATIENCE_S), 0)

    def test_a_check_that_is_dated_ahead_of_the_clock_is_due(self):
        flags = ("--data", self.data, "--check-cell", ROOT / "examples/standard-cell.toml", "--check-every-hours", 8)
        with Station(*flags) as station:
            self.assertEqual((station.ask("check")["pass"], alarms(station)), (True, {}))
        tomorrow = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 86400))
        with sqlite3.connect(self.data / "results.sqlite") as database:
            database.execute("UPDATE notes SET content = json_set(content, '$.time', ?) WHERE name GLOB '*_check/'",
                             [tomorrow])
        database.close()
        with Station(*flags) as station:
            self.assertIn("is dated 24.0 hours ahead", alarms(station)["check_due"])

    def broker(self, settings):
        port = free_port()
        (self.folder / "conf").write_text(f"listener {port} 127.0.0.1\n{settings}\n")
        _, log = self.start("/usr/sbin/mosquitto", "-v", "-c", self.folder / "conf")
        eventually(lambda: "running" in log())
        return port, log

    def test_a_broker_without_retained_messages_or_qos_1_gets_the_cells(self):
        port, log = self.broker("allow_anonymous true\nretain_available false\nmax_qos 0")
        _, heard = self.start("mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-t", "manysuns/+/verdict")
        eventually(lambda: "SUBACK" in log())
        with Station("--data", self.data, "--mqtt", f"mqtt://127.0.0.1:{port}") as station:
            station.measure("a")
            eventually(lambda: '"cell_id":"a"' in heard())
            self.assertEqual(alarms(station), {})

    def test_a_broker_that_refuses_the_station_or_hangs_up_on_it_raises_an_alarm(self):
        def hang_up(connection):
            connection.recv(1000)
            connection.sendall(bytes([0x20, 3, 0, 0, 0]))
            connection.recv(1000)
            connection.shutdown(socket.SHUT_RDWR)
        for port, words in ((self.broker("allow_anonymous false")[0], "not authorised"),
                            (self.enterContext(Server(hang_up)).port, "hangs up")):
            with Station("--data", self.data, "--mqtt", f"mqtt://127.0.0.1:{port}") as station:
                station.measure(str(port))
                self.assertIn(words, eventually(lambda: alarms(station))["mqtt_refused"])

    def test_a_restart_takes_over_its_old_connection_so_that_no_will_comes_late(self):
        port, log = self.broker("allow_anonymous true")
        for _ in range(2):
            self.sort(1, "--mqtt", f"mqtt://127.0.0.1:{port}")
        clients = [line.partition(" as ")[2].split()[0] for line in log().splitlines() if "New client" in line]
        self.assertEqual((len(clients), len(set(clients))), (2, 1))

    def test_a_name_that_is_not_utf8_is_refused(self):
        process, output = self.run_line("--name", os.fsdecode(b"Linie \xfc"), "--cells", 1)
        self.assertEqual(process.wait(PATIENCE_S), 2)
        self.assertIn("UTF-8", output())
