"""Runs a train into the passing loop through `stellwerk control`, as a simulator or a model railway would.

usage: python control_client.py JOURNAL
"""

import json
import subprocess
import sys

import stellwerk


class Interlocking:
    """Keeps `signals` up to date. A real client would work its lamps and point motors in `receive`."""

    def __init__(self, station, journal):
        command = [sys.executable, "-m", "stellwerk", "control", station, "--journal", journal]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.signals = {}
        self.receive()

    def send(self, *words):
        print(json.dumps({"do": words}), file=self.process.stdin, flush=True)
        while (answer := self.receive())["type"] == "timer":
            pass
        return answer

    def receive(self):
        line = self.process.stdout.readline()
        if not line:
            raise SystemExit("the controller has stopped: show every signal at danger")
        message = json.loads(line)
        for noun, name, state in message.get("outputs", []) + message.get("changes", []):
            if noun == "signal":
                self.signals[name] = state
        return message

    def close(self):
        self.process.stdin.close()
        self.process.wait()


def main(journal):
    box = Interlocking(stellwerk.shipped_stations()["passing-loop.stw"], journal)
    for event in ("occupied West", "set A2", "set A1", "occupied 1", "clear West", "occupied Loop", "clear 1"):
        answer = box.send(*event.split())
        print(f"{event:<14} signal A {box.signals['A']:<7} {answer.get('message', '')}".rstrip())
    box.close()


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
