#!/usr/bin/python3
"""A cell handler: asks a station for each cell's verdict, and retries safely when it hears nothing.

    manysuns run --trigger handler &
    examples/handler.py A-1 A-2 A-3
"""
import argparse
import json
import sys
import time
import uuid
from typing import Any

import zmq

Message = dict[str, Any]


def ask(endpoint: str, request: Message, timeout_ms: int = 2000, tries: int = 10) -> Message:
    """Sends the same request until a reply comes. A REQ socket that missed its reply is spent, so each try has one."""
    for _ in range(tries):
        with zmq.Context.instance().socket(zmq.REQ) as socket:
            socket.setsockopt(zmq.LINGER, 0)
            socket.connect(endpoint)
            socket.send_string(json.dumps(request))
            if socket.poll(timeout_ms):
                reply: Message = json.loads(socket.recv_string())
                if "error" not in reply:
                    return reply
                if reply["code"] not in ("busy", "stopping"):
                    sys.exit(f"The station says: {reply['error']}")
                time.sleep(timeout_ms / 1000)
    sys.exit(f"No station is ready at {endpoint}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cells", nargs="+", metavar="CELL_ID")
    parser.add_argument("--control", default="tcp://127.0.0.1:7451")
    parser.add_argument("--lot")
    options = parser.parse_args()

    if options.lot:
        ask(options.control, {"op": "start_lot", "lot": options.lot})
    for cell_id in options.cells:
        # One request_id for all tries: the station then flashes once, even if it restarts in between.
        verdict = ask(options.control, {"op": "measure", "cell_id": cell_id, "request_id": uuid.uuid4().hex})
        print(f"{cell_id} goes to bin {verdict['bin']}", *verdict["reasons"], sep="; ", flush=True)
    if options.lot:
        lot = ask(options.control, {"op": "end_lot", "lot": options.lot})
        print(f"Lot {lot['lot']}: {lot['passed']} of {lot['cells']} passed")


if __name__ == "__main__":
    main()
