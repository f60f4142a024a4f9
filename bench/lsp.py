#!/usr/bin/env python3
"""Times `rowproof lsp` from an edit to its diagnostics, on 300 tables and 1,000 queries.

Each edit breaks or mends something, and the clock stops when the diagnostics that show it arrive.
For a migration those are in a query file that is not open. The server proves the queries that name
the edited table first, so a last row times a request that waits until all have been proved again.
The peer is what an editor without a server would run on each save: `rowproof check`.

With --cpu, on Linux, the clock is the CPU time of all the server's threads. That is about what one
idle core would take, and can be measured on a busy machine.

The exit status is 1 if a target is missed. It needs Linux or macOS.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TABLES = 300
QUERIES = 1000
QUERY_MS = 20
MIGRATION_MS = 250
MEMORY_MIB = 200

TABLE = """\
CREATE TABLE t{n} (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    parent_id  bigint NOT NULL REFERENCES t{parent},
    owner_id   bigint REFERENCES t0,
    code       varchar(40) NOT NULL UNIQUE,
    title      text NOT NULL,
    note       text,
    state      state NOT NULL DEFAULT 'new',
    quantity   integer NOT NULL CHECK (quantity >= 0),
    weight     double precision,
    tags       text[] NOT NULL DEFAULT '{{}}',
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON t{n} (parent_id, created_at);
ALTER TABLE t{n} ADD COLUMN extra_{n} text;
"""

SHAPES = [
    "SELECT id, title, note, extra_{n} FROM t{n} WHERE id = :id",
    "SELECT * FROM t{n} WHERE parent_id = :parent ORDER BY created_at DESC LIMIT :size",
    """SELECT c.title, p.title AS parent, o.code AS owner
FROM t{n} c JOIN t{parent} p ON p.id = c.parent_id LEFT JOIN t0 o ON o.id = c.owner_id
WHERE c.code = :code""",
    """SELECT state, count(*) AS total, sum(quantity) AS quantity, max(created_at) AS newest
FROM t{n} WHERE note IS NOT NULL GROUP BY state HAVING count(*) > :least""",
    """INSERT INTO t{n} (parent_id, code, title, note, quantity)
VALUES (:parent, :code, :title, :note, :quantity)
ON CONFLICT (code) DO UPDATE SET quantity = t{n}.quantity + excluded.quantity RETURNING id""",
    "UPDATE t{n} SET note = coalesce(:note, note), state = 'done' WHERE id = :id RETURNING note",
    """WITH ranked AS (
    SELECT parent_id, title, row_number() OVER (PARTITION BY parent_id ORDER BY weight) AS place
    FROM t{n}
)
SELECT p.code, r.title FROM t{parent} p LEFT JOIN ranked r ON r.parent_id = p.id AND r.place = 1
WHERE EXISTS (SELECT 1 FROM t0 o WHERE o.id = p.owner_id AND o.state <> 'done')""",
]


def fill(template: str, table: int) -> str:
    return template.format(n=table, parent=table // 2)


def write_project(root: Path, migration_files: int, query_files: int) -> None:
    """Spreads the tables and queries over so many files. The last 50 queries are `sql!` calls."""
    files = {"rowproof.toml": "", "src/lib.rs": ""}
    files["migrations/0_init.sql"] = "CREATE TYPE state AS ENUM ('new', 'open', 'done');\n"
    for table in range(TABLES):
        name = f"migrations/{table * migration_files // TABLES}_init.sql"
        files[name] = files.get(name, "") + fill(TABLE, table)
    for number in range(QUERIES):
        sql = fill(SHAPES[number % len(SHAPES)], number % TABLES)
        if number >= QUERIES - 50:
            files["src/lib.rs"] += f'fn q{number}() {{\n    sql!("{sql}");\n}}\n'
        else:
            name = f"queries/{number * query_files // (QUERIES - 50)}.sql"
            files[name] = files.get(name, "") + f"-- name: q{number}\n{sql};\n\n"
    for name, text in files.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text)


class Editor:
    def __init__(self, command: str, root: Path, by_cpu: bool = False) -> None:
        self.root, self.by_cpu = root, by_cpu
        self.server = subprocess.Popen(
            [command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.send("initialize", {"rootUri": root.as_uri(), "capabilities": {}}, request=1)
        self.send("initialized", {})

    def seconds(self) -> float:
        # This is the number that Linux's clock_getcpuclockid gives for a process.
        cpu_clock = (~self.server.pid << 3) | 2
        return time.clock_gettime(cpu_clock) if self.by_cpu else time.perf_counter()

    def send(self, method: str, params: object, request: int | None = None) -> None:
        assert self.server.stdin
        message = {"jsonrpc": "2.0", "method": method, "params": params}
        body = json.dumps(message if request is None else {**message, "id": request}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> dict[str, Any]:
        assert self.server.stdout
        header = self.server.stdout.readline()
        if not header:
            sys.exit("the server has ended")
        self.server.stdout.readline()
        message: dict[str, Any] = json.loads(self.server.stdout.read(int(header.split()[1])))
        return message

    def await_findings(self, name: str, any_at_all: bool) -> None:
        wanted = ((self.root / name).as_uri(), any_at_all)
        while True:
            params = self.receive().get("params", {})
            if (params.get("uri"), bool(params.get("diagnostics"))) == wanted:
                return

    def await_all_proofs(self) -> None:
        where = {"textDocument": {"uri": ""}, "position": {"line": 0, "character": 0}}
        self.send("textDocument/hover", where, request=3)
        while self.receive().get("id") != 3:
            pass

    def time_edits(self, name: str, word: str, shown_in: str | None, count: int) -> list[float]:
        """Types a letter into `word` and deletes it again, and gives each edit's milliseconds."""
        uri, text = (self.root / name).as_uri(), (self.root / name).read_text()
        document = {"uri": uri, "languageId": "", "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": document})
        self.await_all_proofs()
        lines = text[: text.index(word) + 1].split("\n")
        at, after = ({"line": len(lines) - 1, "character": len(lines[-1]) + n} for n in (0, 1))
        times = []
        for version in range(1, count + 1):
            breaks = version % 2 == 1
            change = {"range": {"start": at, "end": at if breaks else after}, "text": "x" * breaks}
            params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
            start = self.seconds()
            self.send("textDocument/didChange", params)
            if shown_in is None:
                self.await_all_proofs()
            else:
                self.await_findings(shown_in, any_at_all=breaks)
            times.append((self.seconds() - start) * 1000)
        self.send("textDocument/didClose", {"textDocument": {"uri": uri}})
        self.await_findings(name, any_at_all=False)
        return times

    def leave(self) -> tuple[float, float]:
        """Gives the server's peak memory in MiB, and its seconds of CPU."""
        self.send("shutdown", None, request=2)
        self.send("exit", None)
        _, _, usage = os.wait4(self.server.pid, 0)
        unit = 1 if sys.platform == "darwin" else 1024
        return usage.ru_maxrss * unit / 2**20, usage.ru_utime + usage.ru_stime


@dataclass
class Row:
    what: str
    times: list[float]
    target: int | None

    def percentile(self, percent: int) -> float:
        return sorted(self.times)[math.ceil(len(self.times) * percent / 100) - 1]


def time_check(command: str, root: Path, by_cpu: bool) -> float:
    """It also fails unless the project is free of errors."""

    def seconds() -> float:
        spent = os.times()
        return spent.children_user + spent.children_system if by_cpu else time.perf_counter()

    start = seconds()
    subprocess.run([command, "check"], cwd=root, check=True, stderr=subprocess.DEVNULL)
    return (seconds() - start) * 1000


def measure(command: str, by_cpu: bool, edits: int, migration_files: int, query_files: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        write_project(root, migration_files, query_files)
        peer = sorted(time_check(command, root, by_cpu) for _ in range(5))[2]
        editor, queries, rust = Editor(command, root, by_cpu), "queries/0.sql", "src/lib.rs"
        migration = "migrations/0_init.sql"
        rows = [
            Row("query file", editor.time_edits(queries, "owner_id", queries, edits), QUERY_MS),
            Row("sql! call", editor.time_edits(rust, "owner_id", rust, edits), QUERY_MS),
            Row("migration", editor.time_edits(migration, "extra_0", queries, edits), MIGRATION_MS),
            Row(
                "migration, all proved", editor.time_edits(migration, "extra_0", None, edits), None
            ),
        ]
        memory, cpu = editor.leave()
    print(f"\nFiles of migrations: {migration_files}. Files of queries: {query_files}.\n")
    print("| edit in | median | 95th percentile | target | `check` ÷ median |")
    print("| --- | --- | --- | --- | --- |")
    for row in rows:
        median, tail = row.percentile(50), row.percentile(95)
        target = f"{row.target} ms" if row.target else ""
        cells = [f"{median:.1f} ms", f"{tail:.1f} ms", target, f"{peer / median:.1f}"]
        print(f"| {row.what} | {' | '.join(cells)} |")
    print(f"\n`check`: {peer:.0f} ms. The server's CPU in all: {cpu:.1f} s.", end=" ")
    print(f"Its peak memory: {memory:.0f} MiB, target {MEMORY_MIB} MiB.")
    is_late = any(row.target and row.percentile(95) > row.target for row in rows)
    return memory < MEMORY_MIB and not is_late


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="an optimized build of rowproof")
    parser.add_argument("--rounds", type=int, default=100, help="of two edits, for each row")
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, not elapsed time")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    command = str(options.command.resolve())
    layouts = [(TABLES, 95), (1, 1)]
    met = [measure(command, options.cpu, options.rounds * 2, *files) for files in layouts]
    if not all(met):
        sys.exit("\nA target is missed.")


if __name__ == "__main__":
    main()
