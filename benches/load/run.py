#!/usr/bin/env python3
"""Measures the sample's list of projects and its form, beside Django and a bare handler.

Needs Linux, wrk and PostgreSQL's programs. It builds the app, installs Django under target/,
and keeps everything else in a temporary folder. All traffic stays on 127.0.0.1.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import export
from servers import HERE, ROOT, Lab, Server

TENANTS = 1000


@dataclass
class Run:
    """What load.lua reports."""

    per_second: float
    p99_ms: float
    wrong: int


@dataclass
class Plan:
    """How long to measure."""

    seconds: int
    rounds: int

    def start(
        self, server: Server, work: str, connections: int
    ) -> "subprocess.Popen[str]":
        options = ["-t1", f"-c{connections}", f"-d{self.seconds}s", "--timeout=20s"]
        script = ["-s", str(HERE / "load.lua"), f"http://127.0.0.1:{server.port}"]
        command = ["wrk", *options, *script, "--", work, str(server.visitors)]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)

    def run(self, server: Server, work: str, connections: int = 32) -> Run:
        return finish(self.start(server, work, connections), f"{server.name}, {work}")

    def interleave(self, servers: list[Server], work: str) -> list[list[Run]]:
        """Each server's runs. They take turns, so that a noisy minute hits all alike."""
        runs: list[list[Run]] = [[] for _ in servers]
        for _ in range(self.rounds):
            for server, own in zip(servers, runs, strict=True):
                own.append(self.run(server, work))
                server.memory.append(server.megabytes())
        for server, own in zip(servers, runs, strict=True):
            rates = " ".join(f"{run.per_second:8,.0f}" for run in own)
            print(f"  {work} {server.name:16} {rates} a second", flush=True)
        return runs


def finish(wrk: "subprocess.Popen[str]", what: str) -> Run:
    run = Run(**json.loads(wrk.communicate()[0].splitlines()[-1]))
    if run.wrong or not run.per_second:
        sys.exit(
            f"{what}: {run.wrong} wrong or missing responses, so there is no result"
        )
    return run


def ratio(ours: list[Run], theirs: list[Run], show: Callable[[float], str]) -> str:
    """The median of the rounds' ratios, with their range."""
    each = [a.per_second / b.per_second for a, b in zip(ours, theirs, strict=True)]
    return f"{show(median(each))} ({show(min(each))} to {show(max(each))})"


def under_login_flood(plan: Plan, server: Server) -> dict[str, str]:
    calm, flooded, memory = [], [], []
    for _ in range(plan.rounds):
        calm.append(plan.run(server, "list").p99_ms)
        flood = plan.start(server, "login", 64)
        flooded.append(plan.run(server, "list").p99_ms)
        memory.append(server.megabytes())
        finish(flood, "the flood of logins")
        server.wait_for_logins()
    before, during = median(calm), median(flooded)
    return {
        "p99 in a flood of logins": f"{during / before:.1f}x ({before:.1f} to {during:.1f} ms)",
        "Memory in that flood": f"{max(memory):.0f} MB",
    }


def measure(lab: Lab, plan: Plan, tenants: int) -> dict[str, str]:
    app = lab.app("app", tenants)
    large = lab.app("app_10x", tenants * 10)
    bare, django = lab.bare(app), lab.django(tenants)
    times, percent = "{:.1f}x".format, "{:.0%}".format

    ours, at_scale, limit, peer = plan.interleave([app, large, bare, django], "list")
    used, peers = max(app.memory), max(django.memory)
    results = {
        "List against Django": ratio(ours, peer, times),
        "List against the bare handler": ratio(ours, limit, percent),
        "List at ten times the tenants and rows": ratio(at_scale, ours, percent),
        "Memory against Django's": f"{used / peers:.0%} ({used:.0f} and {peers:.0f} MB)",
        "Memory after each round": " ".join(f"{size:.0f}" for size in app.memory)
        + " MB",
        **under_login_flood(plan, app),
    }
    # Last, because it adds rows.
    ours, limit, peer = plan.interleave([app, bare, django], "post")
    results["Post against Django"] = ratio(ours, peer, times)
    results["Post against the bare handler"] = ratio(ours, limit, percent)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--engine", choices=["sqlite", "postgres"], help="default: both"
    )
    parser.add_argument(
        "--quick", action="store_true", help="one short round, fewer tenants"
    )
    parser.add_argument("--seconds", type=int, default=4, help="the length of one run")
    parser.add_argument("--export", action="store_true", help="measure exports instead")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--binaries", type=Path, help="skip the build, and use this folder"
    )
    options = parser.parse_args()
    # As on Ctrl-C, stop the servers on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    plan = Plan(1, 1) if options.quick else Plan(options.seconds, options.rounds)

    if not options.binaries:
        build = ["cargo", "build", "--release", "--bins", "--example", "bare_handler"]
        subprocess.run(build, cwd=ROOT, check=True)
    target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
    binaries = (options.binaries or target / "release").resolve()

    for engine in [options.engine] if options.engine else ["sqlite", "postgres"]:
        print(engine, flush=True)
        with ExitStack() as cleanup:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            lab = Lab(engine, folder, binaries, target / "django", cleanup)
            if options.export:
                results = export.measure(lab, [100_000, 1_000_000])
            else:
                results = measure(
                    lab, plan, TENANTS // 10 if options.quick else TENANTS
                )
        for name, result in results.items():
            print(f"  {name:40} {result}")


if __name__ == "__main__":
    main()
