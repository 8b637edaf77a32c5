"""The peak memory of exporting one account, as a CSV download and as an archive."""

import re
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import seed
from servers import Lab, Server


def measure(lab: Lab, sizes: list[int]) -> dict[str, str]:
    app, results, rows = lab.app("app", 1), {}, seed.PROJECTS_EACH
    for size in sizes:
        seed.add_projects(
            app.database, ((1, f"Row {n}") for n in range(rows, size)), rows
        )
        rows = size
        csv, archive = download(app, rows), export(lab, app, rows)
        results[f"{rows:,} rows"] = f"CSV {csv:.0f} MB, archive {archive:.0f} MB"
    return results


def download(app: Server, rows: int) -> float:
    host, cookie, _ = app.visitors.read_text().split("\t")
    headers = {"Host": host, "Cookie": cookie, "X-Forwarded-Proto": "https"}
    with closing(HTTPConnection("127.0.0.1", app.port, timeout=60)) as connection:
        connection.request("GET", "/projects.csv", headers=headers)
        if sum(1 for _ in connection.getresponse()) != rows + 1:
            sys.exit("the CSV file is not complete")
    return peak(app.pid)


def export(lab: Lab, app: Server, rows: int) -> float:
    archive = lab.folder / f"{rows}.zip"
    command = [lab.program, "account", "export", "tenant1", "--to", str(archive)]
    settings = {"DATABASE_URL": app.database}
    megabytes = 0.0
    with subprocess.Popen(command, env=settings, cwd=lab.folder) as process:
        while process.poll() is None:
            megabytes = max(megabytes, peak(process.pid))
            time.sleep(0.005)
    with zipfile.ZipFile(archive) as entries:
        name = next(name for name in entries.namelist() if "projects" in name)
        if sum(1 for _ in entries.open(name)) != rows:
            sys.exit("the archive is not complete")
    return megabytes


def peak(pid: int) -> float:
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0
