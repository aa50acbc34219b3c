"""Whatever state stderr is in, it changes nothing else."""

import contextlib
import fcntl
import json
import os
import pty
import socket
import struct
import sys
import termios

import pytest

from plexyd.protocol import messages as m
from plexyd.system.log import ALIKE_BURST, SITE_BURST
from support.command_line import TIMEOUT
from support.raw import RawClient
from support.tools import need


def fill(fd):
    os.set_blocking(fd, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(fd, b"\n" * 4096)
    os.set_blocking(fd, True)


def unread_pipe():
    reader, writer = os.pipe()
    fill(writer)
    return writer, reader


def unread_socket():
    ends = [end.detach() for end in socket.socketpair()]
    fill(ends[0])
    return ends


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return [writer]


def full_disk():
    return [os.open("/dev/full", os.O_WRONLY)]


def stopped_terminal():
    keyboard, terminal = pty.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    return terminal, keyboard


def misbehave(path, times):
    for number in range(times):
        with RawClient(path, hello=False) as client:
            client.send(m.Hello(2 + number, "wrong"))
            client.expect_close()


@pytest.mark.parametrize(
    "make", [unread_pipe, unread_socket, closed_pipe, full_disk, stopped_terminal]
)
def test_the_server_serves_and_keeps_the_status(shell, make):
    fds = make()
    script = "read line; exit 17"
    server = shell.serve("--", "sh", "-c", script, stderr=fds[0], env={"PLEXY_DEBUG": "1"})
    misbehave(shell.socket, 770)
    RawClient(shell.socket).close()
    server.communicate("\n", TIMEOUT)
    assert (server.returncode, os.get_blocking(fds[0])) == (17, True)
    for fd in fds:
        os.close(fd)


def test_repeated_lines_are_rationed_and_counted(shell):
    server = shell.serve()
    misbehave(shell.socket, 770)
    with RawClient(shell.socket, hello=False) as client:
        client.send(m.Sync(1))
        client.expect_close()
    server.terminate()
    lines = server.communicate(timeout=TIMEOUT)[1].splitlines()
    shown = sum("is not supported" in line for line in lines)
    left_out = sum(int(line.split()[1]) for line in lines if line.endswith("were left out"))
    assert ALIKE_BURST <= shown < 2 * ALIKE_BURST
    assert shown + left_out == 770
    assert any("must be HELLO" in line for line in lines)


def run_logging(shell, body, **options):
    script = f"import logging, os, sys\nfrom plexyd.system import log\nlog.start('p')\n{body}"
    return shell.popen(sys.executable, "-c", script, **options)


def test_forks_and_ever_new_words_draw_on_one_ration(shell):
    body = """for length in range(300):
        if not os.fork():
            logging.warning("name %s", "x" * length)
            os._exit(0)
        os.wait()"""
    log = run_logging(shell, body).communicate(timeout=TIMEOUT)[1]
    assert SITE_BURST <= log.count("p: name") < 2 * SITE_BURST


def test_a_reader_that_comes_back_gets_the_backlog_and_the_number_lost(shell):
    body = """for _ in range(1000):
    print("x" * 999, file=sys.stderr)
print(flush=True)
input()"""
    program = run_logging(shell, body)
    program.stdout.readline()
    early = os.read(program.stderr.fileno(), 1 << 20).decode()
    fcntl.fcntl(program.stderr, fcntl.F_SETPIPE_SZ, 1 << 18)
    *lines, note = (early + program.communicate("\n", TIMEOUT)[1]).splitlines()
    assert set(lines) == {"x" * 999}
    assert note == f"p: {1000 - len(lines)} lines were lost: stderr took no more"


@pytest.mark.slow
def test_the_bridge_goes_on_serving_too(shell):
    fds = unread_pipe()
    shell.serve(stderr=fds[0])
    variables = json.loads(shell.plexyctl("--json", "environment"))
    for _ in range(20):
        with socket.socket(socket.AF_UNIX) as rude:
            rude.settimeout(TIMEOUT)
            rude.connect(f"{shell.runtime}/{variables['WAYLAND_DISPLAY']}")
            rude.sendall(struct.pack("IHH", 99, 0, 8))
            while rude.recv(4096):
                pass
    shell.popen(need("weston-simple-shm"), env=variables)
    shell.plexyctl("wait", "--timeout", TIMEOUT)
    for fd in fds:
        os.close(fd)
