"""Starts the three servers and their databases, as they would run in production."""

import os
import re
import secrets
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from http.client import HTTPConnection
from pathlib import Path

import seed

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PACKAGE = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["name"]
SECRET_KEY = secrets.token_hex(32)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@dataclass
class Server:
    """A running server. `visitors` is the file from which load.lua makes its requests."""

    name: str
    pid: int
    port: int
    database: str
    visitors: Path
    page: str = ""
    memory: list[float] = field(default_factory=list)

    def megabytes(self) -> float:
        """Of the process and its children, with pages that they share counted once."""
        children = (
            Path(f"/proc/{self.pid}/task/{self.pid}/children").read_text().split()
        )
        usage = "".join(
            Path(f"/proc/{p}/smaps_rollup").read_text() for p in [self.pid, *children]
        )
        return sum(map(int, re.findall(r"^Pss:\s+(\d+)", usage, re.MULTILINE))) / 1024

    def get(self, host: str, path: str, cookie: str = "") -> tuple[str, str, str]:
        """Gives the page, the cookies that a browser would then hold, and the form token."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=30)) as connection:
            headers = {"Host": host, "Cookie": cookie, "X-Forwarded-Proto": "https"}
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            page = response.read().decode()
        if response.status != 200:
            sys.exit(f"{self.name} answered {host}{path} with {response.status}")
        new = [
            line.split(";")[0] for line in response.headers.get_all("Set-Cookie", [])
        ]
        token = re.search(r'name="(_csrf|csrfmiddlewaretoken)" value="([^"]+)"', page)
        return (
            page,
            "; ".join(filter(None, [cookie, *new])),
            "=".join(token.groups() if token else []),
        )

    def meet(self, cookies: list[str]) -> None:
        """Checks that each tenant gets its own rows, which also warms the server up."""
        with self.visitors.open("w") as visitors:
            for number, session in enumerate(cookies, 1):
                self.page, cookie, token = self.get(
                    seed.host(number), "/projects", session
                )
                if self.page.count(f">Project {number}-") != 20:
                    sys.exit(
                        f"{self.name} did not show tenant {number} its 20 projects"
                    )
                print(seed.host(number), cookie, token, sep="\t", file=visitors)

    def wait_for_logins(self) -> None:
        """Logins that wrk abandoned are still being hashed, and would slow the next run."""
        before = None
        while before != (
            ticks := Path(f"/proc/{self.pid}/stat").read_text().split()[13:15]
        ):
            before = ticks
            time.sleep(0.2)


@dataclass
class Lab:
    """Everything that one engine's measurements need. `cleanup` stops it all."""

    engine: str
    folder: Path
    binaries: Path
    venv: Path
    cleanup: ExitStack
    postgres_port: int = 0

    def __post_init__(self) -> None:
        if self.engine == "postgres":
            self.postgres_port = free_port()
            cluster = [
                str(ROOT / ".ci/cluster"),
                str(self.folder),
                str(self.postgres_port),
            ]
            subprocess.run([*cluster, "start"], check=True)
            self.cleanup.callback(subprocess.run, [*cluster, "stop"], check=True)

    @property
    def program(self) -> str:
        return str(self.binaries / PACKAGE)

    def database(self, name: str) -> str:
        if self.engine == "sqlite":
            return f"sqlite:{self.folder / name}.sqlite"
        server = f"127.0.0.1:{self.postgres_port}"
        seed.psql(f"postgres://postgres@{server}", f"CREATE DATABASE {name} OWNER app")
        return f"postgres://app@{server}/{name}?sslmode=disable"

    def app(self, name: str, tenants: int) -> Server:
        settings = {
            "DATABASE_URL": self.database(name),
            "APP_URL": f"https://www.{seed.DOMAIN}",
            "SECRET_KEY": SECRET_KEY,
            "MAIL_URL": f"smtp://127.0.0.1:{free_port()}",
            "METRICS_TOKEN": secrets.token_hex(16),
            "TRUSTED_PROXIES": "127.0.0.1",
        }
        self.output([self.program, "db", "migrate"], settings)
        cookies = seed.fill(settings["DATABASE_URL"], SECRET_KEY, tenants)
        server = self.start(name, [self.program], settings)
        server.meet(cookies)
        login = server.get(f"www.{seed.DOMAIN}", "/login")[1:]
        Path(f"{server.visitors}.login").write_text(
            "\t".join([f"www.{seed.DOMAIN}", *login])
        )
        return server

    def bare(self, app: Server) -> Server:
        """On the app's own rows, as a superuser so that row security does not apply."""
        (self.folder / "page.html").write_text(app.page)
        settings = {
            "DATABASE_URL": seed.as_superuser(app.database),
            "PAGE": "page.html",
        }
        server = self.start(
            "bare", [str(self.binaries / "examples/bare_handler")], settings
        )
        server.meet(
            [line.split("\t")[1] for line in app.visitors.read_text().splitlines()]
        )
        return server

    def django(self, tenants: int) -> Server:
        if not (self.venv / "bin/gunicorn").exists():
            subprocess.run([sys.executable, "-m", "venv", self.venv], check=True)
            requirements = HERE / "django_peer/requirements.txt"
            subprocess.run(
                [self.venv / "bin/pip", "install", "-qr", requirements], check=True
            )
        settings = {
            "DATABASE_URL": self.database("django"),
            "SECRET_KEY": SECRET_KEY,
            "PYTHONPATH": f"{HERE}:{HERE / 'django_peer'}",
            "PYTHONPYCACHEPREFIX": str(self.venv / "cache"),
        }
        cookies = self.output(
            [f"{self.venv}/bin/python", "-m", "peer", str(tenants)], settings
        )
        # A worker for each core was faster, and smaller, than more workers or threads.
        tuning = f"--preload --workers={len(os.sched_getaffinity(0))}"
        tuning = os.environ.get("GUNICORN", tuning)
        command = [
            f"{self.venv}/bin/gunicorn",
            *tuning.split(),
            "--bind={listen}",
            "peer",
        ]
        server = self.start("django", command, settings)
        server.meet(cookies.split())
        return server

    def output(self, command: list[str], settings: dict[str, str]) -> str:
        return subprocess.check_output(
            command, env=settings, cwd=self.folder, text=True
        )

    def start(self, name: str, command: list[str], settings: dict[str, str]) -> Server:
        port, log = free_port(), self.folder / f"{name}.log"
        listen = f"127.0.0.1:{port}"
        command = [word.replace("{listen}", listen) for word in command]
        settings = {**settings, "LISTEN": listen, "HOME": str(self.folder)}
        with log.open("w") as file:
            process = subprocess.Popen(
                command, env=settings, cwd=self.folder, stdout=file, stderr=file
            )
        self.cleanup.callback(process.wait)
        self.cleanup.callback(process.terminate)
        for _ in range(300):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    visitors = self.folder / f"{name}.visitors"
                    return Server(
                        name, process.pid, port, settings["DATABASE_URL"], visitors
                    )
            time.sleep(0.1)
        sys.exit(f"{name} did not start:\n{log.read_text()}")
