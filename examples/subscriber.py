#!/usr/bin/python3
"""Prints every verdict once and in order. The feed may drop some, so a gap in seq is filled by replay.

    manysuns run &
    examples/subscriber.py --from-seq 1
"""
import argparse
import itertools
import json
import sys
from collections.abc import Iterator

import zmq

from handler import Message, ask


def verdicts(publish: str, control: str, next_seq: int) -> Iterator[Message]:
    with zmq.Context.instance().socket(zmq.SUB) as feed:
        # The heartbeat holds the last seq too, so a lost verdict is noticed even when no other follows it.
        feed.setsockopt(zmq.SUBSCRIBE, b"verdict")
        feed.setsockopt(zmq.SUBSCRIBE, b"status")
        feed.connect(publish)
        folder_id = None
        while True:
            topic, message = feed.recv_string(), json.loads(feed.recv_string())
            if topic == "status" and message["folder_id"] != folder_id:
                if folder_id:
                    print("The station has another data folder, so seq starts again.", file=sys.stderr)
                    next_seq = 1
                folder_id = message["folder_id"]
            if not folder_id:
                continue
            if topic == "verdict" and message["seq"] == next_seq:
                yield message
                next_seq += 1
            while next_seq <= message["seq"]:
                for verdict in ask(control, {"op": "replay", "from_seq": next_seq})["verdicts"]:
                    yield verdict
                    next_seq = verdict["seq"] + 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--publish", default="tcp://127.0.0.1:7450")
    parser.add_argument("--control", default="tcp://127.0.0.1:7451")
    parser.add_argument("--from-seq", type=int, default=1, help="the first verdict that is wanted")
    parser.add_argument("--count", type=int, help="stop after so many")
    options = parser.parse_args()
    for verdict in itertools.islice(verdicts(options.publish, options.control, options.from_seq), options.count):
        print(verdict["seq"], verdict["cell_id"], verdict["bin"], flush=True)


if __name__ == "__main__":
    main()
