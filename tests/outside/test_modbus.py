"""A station and its PLC, played by pymodbus, by mbpoll and by bare sockets. All of it is on loopback."""
import contextlib
import random
import re
import socket
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from pymodbus.client import ModbusTcpClient

from product import PATIENCE_S, ROOT, Station, eventually, json_lines, manysuns

RECIPE = """bin_by = "stc.pmp_w"
limit = [{ value = "inputs.class", max = 2 }]
bin = [{ name = "low", max = 7.55, number = 11 }, { name = "high", min = 7.55, number = 12 }]
"""
KEYS = "state heartbeat ticket part outcome bin reason flash_over seq pmp_w alarms cause".split()
READ_STATE = struct.pack(">BHH", 4, 0, 1)


def frame(request):
    return struct.pack(">HHHB", 7, 0, len(request) + 1, 1) + request


def exchange(link, request):
    link.sendall(frame(request))
    return link.recv(struct.unpack(">HHHB", link.recv(7, socket.MSG_WAITALL))[2] - 1, socket.MSG_WAITALL)


def is_closed(link):
    with contextlib.suppress(ConnectionError):
        return link.recv(1) == b""
    return True


class PlcStation(Station):
    def __init__(self, *flags):
        super().__init__("--modbus", 0, *flags)
        self.log = (self.folder / "log").read_text
        self.port = int(re.search(r"Modbus on \S+:(\d+)", self.log())[1])
        self.plc = ModbusTcpClient("127.0.0.1", self.port, timeout=PATIENCE_S)
        self.callback(self.plc.close)

    def link(self, source="127.0.0.1"):
        return self.enter_context(socket.create_connection(("127.0.0.1", self.port), PATIENCE_S, (source, 0)))

    def read(self):
        words = self.plc.read_input_registers(0, 16, slave=1).registers
        return dict(zip(KEYS, struct.unpack(">HHIIHHHHIfHH", struct.pack(">16H", *words))))

    def write(self, ticket, part, *more):
        """Returns the exception's code, if any."""
        reply = self.plc.write_registers(0, [*divmod(ticket, 65536), *divmod(part, 65536), *more], slave=1)
        return reply.exception_code if reply.isError() else None

    def sort(self, ticket, part, *more):
        assert self.write(ticket, part, *more) is None
        return eventually(lambda: (seen := self.read())["ticket"] == ticket and seen)


class Modbus(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.data = self.folder / "data"
        (self.folder / "recipe.toml").write_text(RECIPE)
        self.flags = ("--data", self.data, "--recipe", self.folder / "recipe.toml", "--defect-rate", 0)

    def test_the_registers_say_what_the_store_says(self):
        with PlcStation(*self.flags) as station:
            self.assertIn("Modbus on 127.0.0.1:", station.log())
            self.assertEqual(station.read() | {"heartbeat": 0}, dict.fromkeys(KEYS, 0) | {"state": 1})
            answers = [station.sort(2**32 - k, 4_000_000_000 + k, 1) for k in range(1, 5)]
            rejected, unknown = station.sort(1, 5, 3), station.sort(2, 6)
            eventually(lambda: station.read()["heartbeat"] > unknown["heartbeat"])
        for answer, result in zip(answers, json_lines("export", "--data", self.data, "--to-seq", 4), strict=True):
            self.assertEqual([answer[key] for key in ("outcome", "reason", "flash_over", "bin", "seq", "part")],
                             [1, 0, 1, {"low": 11, "high": 12}[result["bin"]], result["seq"], int(result["cell_id"])])
            self.assertAlmostEqual(answer["pmp_w"], result["stc"]["pmp_w"], 5)
        for answer, cause in ((rejected, 8), (unknown, 0)):
            self.assertEqual((answer["outcome"], answer["bin"], answer["reason"], answer["cause"]), (2, 0, 111, cause))

    def test_only_the_last_ticket_is_a_repeat_and_after_a_kill_too(self):
        with PlcStation(*self.flags) as station:
            station.sort(1, 101, 1)
            last = station.sort(2, 102, 1)
            station.measure("by the control socket")
            self.assertIsNone(station.write(0, 0, 0))
            self.assertEqual(station.sort(2, 102, 1)["seq"], 2)
            station.process.kill()
        with PlcStation(*self.flags) as station:
            self.assertEqual(station.read() | {"heartbeat": 0}, last | {"heartbeat": 0, "flash_over": 0})
            self.assertEqual(station.plc.read_holding_registers(0, 4, slave=1).registers, [0, 2, 0, 102])
            self.assertEqual(station.sort(2, 102, 1) | {"heartbeat": 0}, last | {"heartbeat": 0})
            self.assertEqual(station.write(2, 999, 1), 3, "the last ticket with another part")
            self.assertEqual(station.sort(1, 101, 1)["seq"], 4)
        with PlcStation(*self.flags) as station:
            self.assertEqual(station.sort(1, 101, 1)["seq"], 4)
            self.assertEqual(station.ask("status")["seq"], 4)

    def test_mbpoll_sorts_a_cell(self):
        with PlcStation(*self.flags) as station:
            def mbpoll(*flags, values=()):
                text = subprocess.check_output(["mbpoll", "-0", "-1", "-B", "-o", "10", "-p", str(station.port),
                                                *flags, "127.0.0.1", *values], text=True)
                return re.findall(r"\[\d+\]:\s+(\S+)", text)

            mbpoll("-r", "0", "-t", "4", values=["0", "7", "1", "4464", "2"])
            eventually(lambda: mbpoll("-r", "2", "-c", "2", "-t", "3:int") == ["7", "70000"])
            self.assertEqual(mbpoll("-r", "6", "-t", "3"), ["1"])
            pmp_w = float(mbpoll("-r", "12", "-t", "3:float")[0])
        [result] = json_lines("export", "--data", self.data)
        self.assertEqual((result["cell_id"], result["inputs"]), ("70000", {"class": 2}))
        self.assertAlmostEqual(pmp_w, result["stc"]["pmp_w"], 4)

    def test_alarms_checks_and_causes_have_their_numbers(self):
        with PlcStation(*self.flags, "--fault-rate", 1, "--fault", "empty_nest") as station:
            for ticket in range(1, 6):
                answer = station.sort(ticket, ticket, 1)
                self.assertEqual((answer["outcome"], answer["reason"], answer["pmp_w"]), (3, 1, 0))
            eventually(lambda: station.read()["alarms"] == 1)
            refused = station.sort(6, 0, 0, 1)
            self.assertEqual([refused[key] for key in ("outcome", "reason", "seq", "flash_over")], [3, 91, 0, 1])
        with PlcStation(*self.flags, "--check-cell", ROOT / "examples/standard-cell.toml",
                        "--check-every-cells", 9) as station:
            self.assertEqual(station.read()["alarms"], 1 + 8)
            self.assertEqual(station.sort(7, 0, 0, 1)["outcome"], 1)
            eventually(lambda: station.read()["alarms"] == 1)
        self.assertEqual(json_lines("export", "--data", self.data, "--checks")[0]["cell_id"], "SC-1")

    def test_the_last_answer_can_be_read_as_the_station_ends(self):
        with PlcStation(*self.flags, "--cells", 1) as station:
            self.assertEqual(station.sort(1, 1, 1)["outcome"], 1)
            self.assertEqual(station.process.wait(PATIENCE_S), 0)

    def test_a_malformed_request_gets_its_exception_and_flashes_nothing(self):
        def write(address, count, size, data):
            return struct.pack(">BHHB", 16, address, count, size) + data

        ticket = struct.pack(">II", 1, 1)
        with PlcStation(*self.flags) as station:
            link = station.link()
            for request, code in ((b"\x2b", 1), (struct.pack(">BHH", 6, 1, 1), 1), (b"\x04", 3), (READ_STATE + b"x", 3),
                                  (struct.pack(">BHH", 4, 0, 0), 3), (struct.pack(">BHH", 4, 0, 126), 3),
                                  (struct.pack(">BHH", 4, 1, 16), 2), (struct.pack(">BHH", 3, 65535, 2), 2),
                                  (write(0, 2, 4, ticket[:4]), 2), (write(1, 4, 8, ticket), 2),
                                  (write(0, 4, 7, ticket), 3), (write(0, 5, 10, ticket), 3),
                                  (write(0, 6, 12, ticket + struct.pack(">HH", 0, 2)), 3),
                                  (write(0, 8, 16, 2 * ticket), 2)):
                self.assertEqual(exchange(link, request), bytes([request[0] | 128, code]), request)
            dice = random.Random(1)
            for _ in range(500):
                request = bytes([dice.choice([3, 4, 16, 23, dice.randrange(128)])]) + dice.randbytes(dice.randrange(20))
                self.assertEqual(exchange(link, request)[0] & 127, request[0])
            self.assertEqual(station.sort(1, 1, 1)["seq"], 1)

    def test_no_other_client_holds_the_plc_or_pushes_it_out(self):
        with PlcStation(*self.flags) as station:
            station.sort(1, 1, 1)
            own = station.plc.socket.getsockname()
            files = Path(f"/proc/{station.process.pid}/fd")
            before = len(list(files.iterdir()))
            for _ in range(50):
                self.assertEqual(exchange(station.link(), READ_STATE), b"\x04\x02\x00\x01")
            self.assertLess(len(list(files.iterdir())), before + 25)
            browser = station.link()
            browser.sendall(b"GET / HTTP/1.1\r\n\r\n")
            self.assertTrue(is_closed(browser))
            half = station.link()
            half.sendall(frame(struct.pack(">BHHBII", 16, 0, 4, 8, 9, 9))[:-1])
            self.assertEqual(station.sort(2, 2, 1)["seq"], 2)
            self.assertTrue(is_closed(half))
            self.assertEqual(station.plc.socket.getsockname(), own)

            deaf = station.link()
            with self.assertRaises(ConnectionError, msg="a client that never reads is cut off"):
                while True:
                    deaf.sendall(1000 * frame(struct.pack(">BHH", 4, 0, 15)))
            slow = station.link()
            slow.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for byte in frame(READ_STATE):
                slow.sendall(bytes([byte]))
            self.assertEqual(slow.recv(11, socket.MSG_WAITALL)[7:], b"\x04\x02\x00\x01")
            self.assertEqual(station.sort(3, 3, 1)["seq"], 3)

    def test_a_plc_that_vanishes_finds_its_answer_when_it_is_back(self):
        with PlcStation(*self.flags) as station:
            link = station.link()
            exchange(link, struct.pack(">BHHBIIH", 16, 0, 5, 10, 5, 55, 1))
            link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            link.close()
            self.assertEqual(station.sort(5, 55, 1)["seq"], 1)

    def test_only_the_given_addresses_are_served(self):
        with PlcStation(*self.flags, "--modbus-client", "127.0.0.1", "--modbus-client", "127.0.1.0/25") as station:
            for source in ("127.0.0.2", "127.0.0.2", "127.0.1.128"):
                self.assertTrue(is_closed(station.link(source)), source)
            self.assertEqual(exchange(station.link("127.0.1.127"), READ_STATE)[0], 4)
            self.assertEqual(station.sort(1, 1, 1)["outcome"], 1)
            eventually(lambda: "127.0.1.128 is not among" in station.log())
            self.assertEqual(station.log().count("127.0.0.2 is not among"), 1)
            quiet = ("run", "--data", self.folder / "other", "--publish", "tcp://127.0.0.1:*", "--control", "off",
                     "--http", "off")
            for flags, status in ((("--trigger", "handler", "--modbus", station.port), 1), (("--modbus", 0), 2),
                                  (("--trigger", "handler", "--modbus", "127.0.0.1:x"), 1),
                                  (("--trigger", "handler", "--modbus", 0, "--modbus-client", "127.0.0.1/33"), 2)):
                manysuns(*quiet, *flags, status=status)
