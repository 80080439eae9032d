"""Runs a station on a NOTIFY_SOCKET of its own, and checks what arrives. Python, as Node has no datagram Unix socket."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time


def receive(seconds):
    listener.settimeout(seconds)
    try:
        # recv drops the descriptor that comes with BARRIER=1, which is the answer that systemd-notify waits for.
        while (message := listener.recv(4096).decode().strip()) == "BARRIER=1":
            pass
        return message
    except TimeoutError:
        return None


def expect(wanted, seconds):
    message = receive(seconds)
    assert message == wanted, f"expected {wanted}, got {message}"


with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
    listener.bind(f"{folder}/notify")
    station = subprocess.Popen(
        sys.argv[1:], env={**os.environ, "NOTIFY_SOCKET": f"{folder}/notify", "WATCHDOG_USEC": "1500000"}
    )
    try:
        expect("READY=1", 60)
        for _ in range(3):
            expect("WATCHDOG=1", 15)
        station.send_signal(signal.SIGSTOP)
        # A message may be on its way already.
        time.sleep(1)
        for _ in range(3):
            receive(0.3)
        expect(None, 3)
        station.send_signal(signal.SIGCONT)
        expect("WATCHDOG=1", 15)
        station.terminate()
        assert station.wait(30) == 0, "the station did not end cleanly"
    finally:
        station.kill()
