"""Fills the app's database directly: signing up thousands of people would take minutes."""

import base64
import csv
import hashlib
import hmac
import io
import json
import secrets
import sqlite3
import subprocess
import uuid
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

DOMAIN = "example.test"
PROJECTS_EACH = 50

Row = dict[str, str | int]


def host(tenant: int) -> str:
    return f"tenant{tenant}.{DOMAIN}"


def projects(tenants: int) -> Iterator[tuple[int, str]]:
    """Tenant and name. Tenants take turns, so that no one's rows lie together on disk."""
    for number in range(PROJECTS_EACH):
        for tenant in range(1, tenants + 1):
            yield tenant, f"Project {tenant}-{number}"


def fill(url: str, secret_key: str, tenants: int) -> list[str]:
    """Adds accounts, each with a signed-in owner and projects. Gives the owners' cookies."""
    now, later = moment(days=0), moment(days=1)
    tables: dict[str, list[Row]] = {}
    cookies = []

    def add(table: str, **row: str | int) -> None:
        tables.setdefault(table, []).append(row)

    for n in range(1, tenants + 1):
        label, user, login = f"tenant{n}", str(uuid.uuid4()), str(uuid.uuid4())
        key = secrets.token_urlsafe(32)
        digest = base64.urlsafe_b64encode(hashlib.sha256(key.encode()).digest())
        times = dict.fromkeys(["authenticated_at", "last_seen_at", "created_at"], now)
        add("accounts", id=n, name=f"Tenant {n}", subdomain=label, created_at=now)
        add("hostnames", name=label, account_id=n)
        add(
            "users",
            id=user,
            name="Ada",
            email=f"ada@{host(n)}",
            verified_at=now,
            created_at=now,
        )
        add(
            "memberships",
            account_id=n,
            id=user,
            user_id=user,
            role="owner",
            created_at=now,
        )
        add(
            "logins",
            id=login,
            user_id=user,
            client_address="::1",
            user_agent="wrk",
            **times,
        )
        add(
            "sessions",
            key_hash=digest.decode().rstrip("="),
            host=host(n),
            login_id=login,
            state=json.dumps({"tenantry.login": login}),
            expires_at=later,
        )
        cookies.append(session_cookie(secret_key, key))
    for table, rows in tables.items():
        insert(url, table, rows)
    add_projects(url, projects(tenants))
    return cookies


def add_projects(url: str, names: Iterator[tuple[int, str]], first: int = 0) -> None:
    now = moment(days=0)
    rows: list[Row] = [
        {
            "account_id": tenant,
            "id": str(uuid.UUID(int=1 << 120 | serial)),
            "name": name,
            "version": 1,
            "created_at": now,
        }
        for serial, (tenant, name) in enumerate(names, first)
    ]
    insert(url, "projects", rows)
    if not url.startswith("sqlite:"):
        psql(as_superuser(url), "VACUUM ANALYZE")
        psql(as_superuser(url), "CHECKPOINT")


def moment(days: int) -> str:
    return (datetime.now(UTC) + timedelta(days)).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def session_cookie(secret_key: str, session: str) -> str:
    """Signed as src/crypto and actix-session would sign it."""
    root = hmac.digest(b"tenantry", secret_key.encode(), "sha512")
    key = hmac.digest(root, b"raw:session\x01", "sha512")[:32]
    signature = base64.b64encode(hmac.digest(key, session.encode(), "sha256")).decode()
    return f"__Host-session={quote(signature, safe='')}{session}"


def insert(url: str, table: str, rows: list[Row]) -> None:
    target = f"{table} ({', '.join(rows[0])})"
    if url.startswith("sqlite:"):
        marks = ", ".join(f":{column}" for column in rows[0])
        with (
            closing(sqlite3.connect(url.removeprefix("sqlite:"))) as database,
            database,
        ):
            database.execute("PRAGMA cache_size = -200000")
            database.executemany(f"INSERT INTO {target} VALUES ({marks})", rows)
    else:
        lines = io.StringIO()
        csv.writer(lines).writerows(row.values() for row in rows)
        psql(as_superuser(url), f"COPY {target} FROM STDIN CSV", lines.getvalue())


def as_superuser(url: str) -> str:
    return url.replace("//app@", "//postgres@")


def psql(url: str, sql: str, data: str = "") -> None:
    subprocess.run(["psql", "-qX", url, "-c", sql], input=data, text=True, check=True)
