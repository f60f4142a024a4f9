#!/usr/bin/env python3
"""Writes the analyzer's tables of PostgreSQL's built-in objects from live servers.

ROWPROOF_TEST_POSTGRES is the URL of PostgreSQL 18. ROWPROOF_TEST_POSTGRES_CONTRIB is the
URL of a server that has pgcrypto and uuid-ossp. docs/builtins.md describes the format.
"""

import argparse
import difflib
import itertools
import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from psycopg.rows import namedtuple_row

SCRIPTS = Path(__file__).resolve().parent
DATA = SCRIPTS.parent / "analyzer/src/dialect/postgres/builtins/data"
NULL_RULES = SCRIPTS / "postgres_null_rules.txt"

EXTENSIONS = """
    amcheck autoinc bloom btree_gin btree_gist citext cube dblink dict_int dict_xsyn
    earthdistance file_fdw fuzzystrmatch hstore insert_username intagg intarray isn lo ltree
    moddatetime pageinspect pg_buffercache pg_freespacemap pg_logicalinspect pg_prewarm
    pg_stat_statements pg_surgery pg_trgm pg_visibility pg_walinspect pgrowlocks pgstattuple
    postgres_fdw refint seg tablefunc tcn tsm_system_rows tsm_system_time unaccent vector
"""
CONTRIB_EXTENSIONS = "pgcrypto uuid-ossp"
FIRST_NORMAL_OID = 16384

Connection = psycopg.Connection[Any]
Row = list[str]


def expand(word: str) -> Iterator[str]:
    """`a{b|c}` as `ab` and `ac`."""
    parts = (part.split("|") for part in re.split("[{}]", word))
    return map("".join, itertools.product(*parts))


class NullRules:
    """The list of when functions give NULL. A signature's entry overrides its name's."""

    def __init__(self, path: Path) -> None:
        self.rules: dict[str, str] = {}
        self.used: set[str] = set()
        rule = ""
        for number, line in enumerate(path.read_text().splitlines(), 1):
            for word in line.partition("#")[0].split():
                if word.startswith("["):
                    rule = word.strip("[]")
                    continue
                for entry in expand(word):
                    if entry in self.rules:
                        sys.exit(f"{path}:{number}: {entry} is listed twice")
                    self.rules[entry] = rule

    def find(self, name: str, signature: str, suffix: str = "") -> str:
        for key in (signature + suffix, name + suffix):
            if key in self.rules:
                self.used.add(key)
                return self.rules[key]
        return "Unknown"


def words(**flags: object) -> str:
    """Flags as `name` if true, and as `name=value` if they have any other value."""
    return " ".join(k if v is True else f"{k}={v}" for k, v in flags.items() if v)


class Reader:
    """Reads the objects whose OIDs lie in a range as rows of text."""

    def __init__(self, db: Connection, oids: range, rules: NullRules) -> None:
        self.db = db
        self.oids = oids
        self.rules = rules
        self.type_names: dict[int, str] = dict(
            db.execute("""
                select oid, case typnamespace when 'information_schema'::regnamespace
                    then 'information_schema.' else '' end || typname
                from pg_type
            """).fetchall()
        )
        if len(set(self.type_names.values())) != len(self.type_names):
            sys.exit("two types share a name, so the tables cannot refer to them by it")
        self.signatures: dict[int, str] = {
            oid: f"{name}({','.join(self.type_names[ty] for ty in types)})"
            for oid, name, types in db.execute(
                "select oid, proname, proargtypes::oid[] from pg_proc"
            )
        }

    def select(self, query: str) -> list[Any]:
        """Runs a query whose table `o` holds the objects."""
        within = f"where o.oid >= {self.oids.start} and o.oid < {self.oids.stop}"
        return self.db.execute(f"{query} {within}".encode()).fetchall()

    def accepts(self, query: str) -> bool:
        try:
            with self.db.transaction():
                self.db.execute(query.encode())
        except psycopg.errors.UndefinedFunction:
            return False
        return True

    def column(self, name: str, ty: int, never_null: bool) -> str:
        return f"{name}:{self.type_names[ty]}{'!' if never_null else ''}"

    def types(self) -> Iterator[Row]:
        names = self.type_names
        for t in self.select("""
            select o.oid, o.typtype, o.typcategory, o.typispreferred, o.typarray,
                o.typelem, o.typbasetype, o.typnotnull, o.typcollation <> 0 as collatable,
                o.oid::regtype::text as written, e.typarray = o.oid as is_array,
                substring(format_type(o.typbasetype, o.typtypmod) from '[(](.*)[)]') as modifier,
                r.rngsubtype, r.rngmultitypid, m.rngtypid
            from pg_type o
                left join pg_type e on e.oid = o.typelem
                left join pg_range r on r.rngtypid = o.oid
                left join pg_range m on m.rngmultitypid = o.oid
        """):
            if t.is_array:
                kind, details = "array", words(element=names[t.typelem])
            elif t.typtype == "b":
                values = f"select x from (select null::{t.written}) s (x)"
                kind = "base"
                details = words(
                    equality=self.accepts(f"{values} group by x"),
                    ordering=self.accepts(f"{values} order by x"),
                    collatable=t.collatable,
                    element=names.get(t.typelem),
                )
            elif t.typtype == "d":
                kind = "domain"
                details = words(
                    base=names[t.typbasetype], modifier=t.modifier, not_null=t.typnotnull
                )
            elif t.typtype == "r":
                kind = "range"
                details = words(subtype=names[t.rngsubtype], multirange=names[t.rngmultitypid])
            elif t.typtype == "m":
                kind, details = "multirange", words(range=names[t.rngtypid])
            else:
                kind, details = {"c": "composite", "p": "pseudo"}[t.typtype], ""
            flags = words(array=names.get(t.typarray), preferred=t.typispreferred)
            oid = str(t.oid) if t.oid < FIRST_NORMAL_OID else "-"
            yield [names[t.oid], oid, kind, t.typcategory, f"{details} {flags}".strip()]

    def functions(self) -> Iterator[Row]:
        kinds = {"f": "plain", "w": "window", "p": "procedure"}
        aggregates = {"n": "aggregate", "o": "ordered", "h": "hypothetical"}
        for f in self.select("""
            select o.oid, o.proname, o.prokind, o.prorettype, o.proretset, o.proisstrict,
                o.provolatile, o.provariadic <> 0 as variadic, o.pronargdefaults,
                coalesce(o.proallargtypes, o.proargtypes::oid[]) as types,
                o.proargmodes::text[] as modes, o.proargnames, a.aggkind, a.aggnumdirectargs,
                o.pronamespace = 'information_schema'::regnamespace as information
            from pg_proc o left join pg_aggregate a on a.aggfnoid = o.oid
        """):
            signature = self.signatures[f.oid]
            modes = f.modes or ["i"] * len(f.types)
            params = list(zip(f.proargnames or [""] * len(modes), f.types, modes, strict=True))
            inputs = [name for name, _, mode in params if mode in "ibv"]
            outputs = []
            for name, ty, mode in params:
                if mode in "obt":
                    never = self.rules.find(f.proname, signature, f".{name}") == "Never"
                    outputs.append(self.column(name, ty, never))
            yield [
                signature,
                self.type_names[f.prorettype],
                aggregates[f.aggkind] if f.aggkind else kinds[f.prokind],
                self.rules.find(f.proname, signature),
                words(
                    strict=f.proisstrict,
                    volatile=f.provolatile == "v",
                    stable=f.provolatile == "s",
                    set=f.proretset,
                    variadic=f.variadic,
                    defaults=f.pronargdefaults,
                    direct=f.aggkind == "o" and f.aggnumdirectargs,
                    names=any(inputs) and ",".join(inputs),
                    outputs=",".join(outputs),
                    information=f.information,
                ),
            ]

    def operators(self) -> Iterator[Row]:
        strategies: dict[int, int] = dict(
            self.db.execute("""
                select amopopr, amopstrategy from pg_amop
                where amopfamily in (
                    select opcfamily from pg_opclass c join pg_am m on m.oid = c.opcmethod
                    where opcdefault and amname = 'btree')
            """).fetchall()
        )
        comparisons = {1: "<", 2: "<=", 3: "=", 4: ">=", 5: ">"}
        for o in self.select("""
            select o.oid, oprname, oprleft, oprright, oprresult, oprcode::oid, oprnegate
            from pg_operator o
        """):
            comparison = comparisons.get(strategies.get(o.oid, 0))
            if strategies.get(o.oprnegate) == 3:
                comparison = "<>"
            yield [
                o.oprname,
                self.type_names.get(o.oprleft, "-"),
                self.type_names[o.oprright],
                self.type_names[o.oprresult],
                self.signatures[o.oprcode],
                words(comparison=comparison),
            ]

    def casts(self) -> Iterator[Row]:
        contexts = {"i": "implicit", "a": "assignment", "e": "explicit"}
        methods = {"b": "relabel", "i": "text"}
        for c in self.select("select * from pg_cast o"):
            yield [
                self.type_names[c.castsource],
                self.type_names[c.casttarget],
                contexts[c.castcontext],
                methods.get(c.castmethod) or self.signatures[c.castfunc],
            ]

    def relations(self) -> Iterator[Row]:
        kinds = {"r": "table", "v": "view", "c": "composite"}
        for r in self.select("""
            select o.reltype, o.relkind,
                array(
                    select json_build_array(attname, atttypid::int8, attnotnull) from pg_attribute
                    where attrelid = o.oid and attnum > 0 order by attnum
                ) as columns,
                array(
                    select i.relname || ':' || array_to_string(indkey, '+')
                        || case when indisprimary then '!' else '' end
                    from pg_index join pg_class i on i.oid = indexrelid
                    where indrelid = o.oid and indisunique order by i.relname
                ) as keys
            from pg_class o
        """):
            if r.relkind in kinds:
                columns = ",".join(self.column(*column) for column in r.columns)
                flags = words(keys=",".join(r.keys))
                yield [self.type_names[r.reltype], kinds[r.relkind], columns, flags]

    def tables(self) -> dict[str, list[Row]]:
        return {
            "types": list(self.types()),
            "functions": list(self.functions()),
            "operators": list(self.operators()),
            "casts": list(self.casts()),
            "relations": list(self.relations()),
        }


@contextmanager
def scratch_database(variable: str) -> Iterator[Connection]:
    url = os.environ.get(variable) or sys.exit(f"set {variable} to the URL of a server")
    name = f"rowproof_builtins_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(sql.SQL("create database {} template template0").format(sql.Identifier(name)))
        try:
            with psycopg.connect(
                url, dbname=name, autocommit=True, row_factory=namedtuple_row
            ) as db:
                yield db
        finally:
            admin.execute(sql.SQL("drop database {}").format(sql.Identifier(name)))


def extension_rows(db: Connection, name: str, rules: NullRules) -> Iterator[Row]:
    with db.transaction(force_rollback=True):
        db.execute(sql.SQL("create extension {} cascade").format(sql.Identifier(name)))
        installed = db.execute(
            "select oid, extname from pg_extension where oid >= %s order by oid", [FIRST_NORMAL_OID]
        ).fetchall()
        # An extension gets its OID after those that it requires, and before its own objects.
        yield [name, "requires", ",".join(other.extname for other in installed[:-1])]
        for table, rows in Reader(db, range(installed[-1].oid, 2**32 - 1), rules).tables().items():
            yield from ([name, table, *row] for row in rows)


def generate() -> dict[Path, str]:
    rules = NullRules(NULL_RULES)
    with scratch_database("ROWPROOF_TEST_POSTGRES") as db:
        if db.info.server_version // 10000 != 18:
            sys.exit("ROWPROOF_TEST_POSTGRES must be PostgreSQL 18")
        tables = Reader(db, range(FIRST_NORMAL_OID), rules).tables()
        # Every database starts with plpgsql, so its objects are among the built-in ones.
        tables["extensions"] = [["plpgsql", "requires", ""]]
        for name in EXTENSIONS.split():
            tables["extensions"] += extension_rows(db, name, rules)
    with scratch_database("ROWPROOF_TEST_POSTGRES_CONTRIB") as db:
        for name in CONTRIB_EXTENSIONS.split():
            tables["extensions"] += extension_rows(db, name, rules)
    if unused := sorted(rules.rules.keys() - rules.used):
        sys.exit(f"{NULL_RULES}: no function takes its rule from {' '.join(unused)}")
    return {
        DATA / f"{table}.tsv": "".join(sorted("\t".join(row).rstrip() + "\n" for row in rows))
        for table, rows in tables.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="print differences; write nothing")
    check = parser.parse_args().check
    stale = False
    for path, text in generate().items():
        if not check:
            path.write_text(text, newline="\n")
        elif (old := path.read_text()) != text:
            stale = True
            lines = old.splitlines(keepends=True), text.splitlines(keepends=True)
            sys.stdout.writelines(difflib.unified_diff(*lines, str(path), "the server", n=0))
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
