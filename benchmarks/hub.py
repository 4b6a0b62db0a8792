"""How much memory does a learner need? A class runs lesson 01 together on a real JupyterHub.

pip install jupyterhub psutil websocket-client && npm install --global configurable-http-proxy
python benchmarks/hub.py [--learners 10] [--lesson 01]

Linux only. The hub listens on loopback, lets nobody log in, and runs every server as the present
user. Each learner's cells go through the proxy to their own kernel, as a browser's would.
"""

import argparse
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import websocket
from jupyter_client.session import Session
from tabulate import tabulate

from pvbtutor.course.lesson_files import FIRST_LESSON, shipped_notebooks

PATIENCE = 300  # seconds
# As in docs/classroom.md.
START = 'pvbtutor lab ~/pvbtutor-course --copy-only; exec jupyterhub-singleuser "$@"'
FOR_THE_CLASS = {
    "cmd": ["sh", "-c", START, "sh"],
    "default_url": f"/lab/tree/pvbtutor-course/{FIRST_LESSON}",
    "environment": {"OPENBLAS_NUM_THREADS": "1"},
    "http_timeout": PATIENCE,
}


@dataclass(frozen=True)
class Hub:
    process: psutil.Process
    port: int
    token: str

    def call(self, path: str, data: object = None) -> Any:
        body = None if data is None else json.dumps(data).encode()
        request = Request(f"http://127.0.0.1:{self.port}/{path}", body, self.headers)
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as reply:
            return json.loads(reply.read() or "null")

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"token {self.token}"}


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(ready: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(OSError):
            if ready():
                return
        time.sleep(0.5)
    raise TimeoutError("The hub did not answer.")


@contextmanager
def running_hub(folder: Path) -> Iterator[Hub]:
    port, token = free_port(), secrets.token_hex(16)
    scopes = ["admin:users", "admin:groups", "admin:servers", "access:servers"]
    configuration = {
        "JupyterHub": {
            "bind_url": f"http://127.0.0.1:{port}",
            "hub_bind_url": f"http://127.0.0.1:{free_port()}",
            "authenticator_class": "null",
            "spawner_class": "simple",
            "load_groups": {"pvbtutor": {"users": []}},
            "services": [{"name": "benchmark", "api_token": token}],
            "load_roles": [{"name": "benchmark", "services": ["benchmark"], "scopes": scopes}],
        },
        "ConfigurableHTTPProxy": {"api_url": f"http://127.0.0.1:{free_port()}"},
        "SimpleLocalProcessSpawner": {"home_dir_template": f"{folder}/{{username}}"},
        "Spawner": {
            "args": ["--allow-root"],
            "group_overrides": {
                "pvbtutor": {"groups": ["pvbtutor"], "spawner_override": FOR_THE_CLASS}
            },
        },
    }
    (folder / "hub.json").write_text(json.dumps(configuration), encoding="utf-8")
    command = [sys.executable, "-m", "jupyterhub", "--config=hub.json"]
    with (folder / "hub.log").open("w", encoding="utf-8") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        hub = Hub(psutil.Process(process.pid), port, token)
        wait_until(lambda: hub.call("hub/api/"))
        yield hub
    except Exception:
        print((folder / "hub.log").read_text(encoding="utf-8")[-5000:], file=sys.stderr)
        raise
    finally:
        process.terminate()  # the hub stops its proxy and the learners' servers
        process.wait(PATIENCE)


def start_server(hub: Hub, learner: str) -> None:
    hub.call(f"hub/api/users/{learner}", {})
    hub.call("hub/api/groups/pvbtutor/users", {"users": [learner]})
    hub.call(f"hub/api/users/{learner}/server", {})
    wait_until(lambda: hub.call(f"hub/api/users/{learner}")["servers"][""]["ready"])


def run_lesson(hub: Hub, lesson: str, learner: str) -> float:
    """Run every cell, leave the kernel and its panels alive, and return the seconds."""
    started, api, session = time.perf_counter(), f"user/{learner}/api", Session()
    cells = hub.call(f"{api}/contents/pvbtutor-course/{lesson}")["content"]["cells"]
    kernel = hub.call(f"{api}/kernels", {"name": "python3", "path": "pvbtutor-course"})["id"]
    address = f"ws://127.0.0.1:{hub.port}/{api}/kernels/{kernel}/channels"
    with closing(websocket.create_connection(address, PATIENCE, header=hub.headers)) as channel:
        for code in (cell["source"] for cell in cells if cell["cell_type"] == "code"):
            request = session.msg("execute_request", {"code": code, "silent": False})
            channel.send(json.dumps({**request, "channel": "shell"}, default=str))
            # A widget's pictures come as binary messages.
            messages = (json.loads(text) for text in channel if isinstance(text, str))
            reply = next(each for each in messages if each["msg_type"] == "execute_reply")
            if reply["content"]["status"] != "ok":
                raise RuntimeError(f"A cell failed for {learner}: {reply['content']}")
    return time.perf_counter() - started


def memory_table(hub: Hub) -> str:
    """RSS counts shared libraries in full for everyone; PSS divides them among their users."""
    parts: dict[str, list[Any]] = {"Server": [], "Kernel": [], "Hub and proxy": []}
    for process in (hub.process, *hub.process.children(recursive=True)):
        command = " ".join(process.cmdline())
        part = "Kernel" if "ipykernel" in command else "Hub and proxy"
        parts["Server" if "singleuser" in command else part].append(process.memory_full_info())

    def megabytes(part: str, combine: Callable[[list[float]], float]) -> list[float]:
        return [
            combine([getattr(use, kind) / 1e6 for use in parts[part]]) for kind in ("rss", "pss")
        ]

    server, kernel = megabytes("Server", mean), megabytes("Kernel", mean)
    rows = [
        ["A learner's server", *server],
        ["A learner's kernel", *kernel],
        ["A learner in all", *map(sum, zip(server, kernel, strict=True))],
        ["Hub and proxy", *megabytes("Hub and proxy", sum)],
    ]
    return tabulate(rows, ["", "RSS, MB", "PSS, MB"], tablefmt="github", floatfmt=".0f")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure a class on JupyterHub.")
    parser.add_argument("--learners", type=int, default=10, choices=range(1, 101), metavar="N")
    lessons = {path.name[:2]: path.name for path in shipped_notebooks()}
    parser.add_argument("--lesson", default="01", choices=lessons, metavar="NN")
    options = parser.parse_args()
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    for program in ("jupyterhub", "configurable-http-proxy"):
        if not shutil.which(program):
            parser.error(f"{program} is not installed; the top of this file says how")
    learners = [f"learner{number}" for number in range(options.learners)]
    with (
        TemporaryDirectory() as folder,
        ThreadPoolExecutor(len(learners)) as pool,
        running_hub(Path(folder)) as hub,
    ):
        started = time.perf_counter()
        list(pool.map(partial(start_server, hub), learners))
        print(f"{len(learners)} servers started in {time.perf_counter() - started:.0f} s.")
        seconds = list(pool.map(partial(run_lesson, hub, lessons[options.lesson]), learners))
        print(f"Lesson {options.lesson} took {min(seconds):.0f} to {max(seconds):.0f} s.\n")
        print(memory_table(hub))


if __name__ == "__main__":
    main()
