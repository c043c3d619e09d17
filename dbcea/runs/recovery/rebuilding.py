"""Filling a new store with the rows of another, for a salvage or a restore. Nothing but rows is taken over."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dbcea.runs.recovery import remains
from dbcea.runs.recovery.remains import Listing
from dbcea.runs.recovery.soundness import Row, Table, tables
from dbcea.runs.run import ACTIVE
from dbcea.runs.schema import DERIVED_TABLES, FORMAT, SCHEMA

_PAIRS = (("sheets", "answers"), ("previous", "previous problem"), ("floor", "floor problem"))  # of a run's parts
_ID_MARGIN = 1_000_000  # fact ids that are skipped if the last one given out cannot be read


class Rebuilt:
    """A new store that is being filled, and an account of where its rows came from."""

    def __init__(self, db: sqlite3.Connection, source: sqlite3.Connection) -> None:
        self.db = db
        self.listed = {name: remains.listing(source, table) for name, table in tables().items()}
        self._derived = set(self.listed["current_plans"].rowids)
        self._filled: dict[str, set[Row]] = {}
        for table in _lasting_tables():
            self._insert(table, remains.rows(source, table, self.listed[table.name]))
        self.skip_fact_ids_of(source)

    def keep_current_plans(self, sound: sqlite3.Connection) -> None:
        """Take over what a sound source had worked out, so that moves made by hand on a current plan stay."""
        for name in DERIVED_TABLES:
            self._insert(tables()[name], remains.rows(sound, tables()[name], self.listed[name]))
        self._derived.clear()

    def fill_from(self, backup: sqlite3.Connection) -> None:
        """Add the backup's version of the rows that could not be read."""
        self._derived.update(backup.execute("SELECT run FROM current_plans"))
        for table in _lasting_tables():
            before, listed = self._keys(table), self.listed[table.name]
            if not listed.complete or listed.rowids.keys() - before:
                self._insert(table, self._missing_rows(backup, table, listed, before))
                self._filled[table.name] = self._keys(table) - before
        self.skip_fact_ids_of(backup)

    def _missing_rows(self, backup: sqlite3.Connection, table: Table, listed: Listing, have: set[Row]) -> Iterator[Row]:
        """Yield rows to fill in. What a complete listing does not name has been deleted, and stays so."""
        column, outdated = self._outdated(backup, table)
        query = f"SELECT {column}, rowid, {table.columns} FROM {table.name} ORDER BY rowid"
        places = [list(table.types).index(name) for name in table.key]
        for owner, rowid, *row in backup.execute(query):
            key = tuple(row[place] for place in places)
            if key not in have and (key in listed.rowids or not listed.complete) and owner not in outdated:
                rowid = listed.rowids.get(key, rowid)
                taken = self.db.execute(f"SELECT 1 FROM {table.name} WHERE rowid = ?", (rowid,)).fetchone()
                yield None if taken else rowid, *row

    def _outdated(self, backup: sqlite3.Connection, table: Table) -> tuple[str, set[str]]:
        """Return a column, and its values in those of the backup's rows that no longer hold."""
        if table.name in ("runs", "schedules"):  # a search that was active has replaced its front since
            active = backup.execute("SELECT id FROM runs WHERE state IN (?, ?, ?, ?)", ACTIVE)
            return table.key[0], {run for (run,) in active}
        if table.name == "facts":  # a plant has been deleted if none of its revisions is left
            then = set(backup.execute("SELECT plant, run FROM revisions"))
            left = then.intersection(self.db.execute("SELECT plant, run FROM revisions"))
            return "plant", {plant for plant, _ in then} - {plant for plant, _ in left}
        return "NULL", set()

    def skip_fact_ids_of(self, store: sqlite3.Connection) -> None:
        """See to it that no fact gets an id that the other store has given out."""
        last = remains.number(store, "SELECT coalesce(max(seq), 0) FROM sqlite_sequence")
        if last is None:
            last = (remains.number(store, "SELECT max(id) FROM facts") or 0) + _ID_MARGIN
        (own,) = self.db.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence").fetchone()
        self.db.execute("DELETE FROM sqlite_sequence")
        self.db.execute("INSERT INTO sqlite_sequence VALUES ('facts', ?)", (max(own, last),))

    def drop_what_cannot_be_opened(self) -> None:
        """Delete derived runs, runs that lack their problem or schedules, and rows that have lost what they go with."""
        self.db.executemany("DELETE FROM runs WHERE id = ? AND id NOT IN (SELECT run FROM revisions)", self._derived)
        self.db.execute(
            """DELETE FROM runs WHERE NOT EXISTS (SELECT 1 FROM parts WHERE run = id AND parts.name = 'problem')
            OR json_array_length(points) != (SELECT count(*) FROM schedules WHERE run = id)"""
        )
        for table in tables().values():
            if "run" in table.types:
                self.db.execute(f"DELETE FROM {table.name} WHERE run NOT IN (SELECT id FROM runs)")
        halves = "SELECT min(rowid) FROM parts WHERE name IN (?, ?) GROUP BY run HAVING count(*) = 1"
        self.db.executemany(f"DELETE FROM parts WHERE rowid IN ({halves})", _PAIRS)

    def account(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        """Count by table the rows that are kept, that came from the backup, and that are lost."""
        kept, filled, lost = Counter[str](), Counter[str](), Counter[str]()
        runs, issued = self._keys(tables()["runs"]), self._keys(tables()["revisions"])
        for table in _lasting_tables():
            have, taken = self._keys(table), self._filled.get(table.name, set())
            gone = self.listed[table.name].rowids.keys() - have
            if table.name == "revisions":
                taken = taken | self._filled.get("runs", set())
            elif table.name == "runs":  # the run that holds an issued plan counts as that plan
                have -= issued
                gone -= self._derived | self.listed["revisions"].rowids.keys()
            elif table.key[0] == "run":  # the pieces of a run that is gone are not counted again
                gone = {key for key in gone if key[:1] in runs}
            kept[table.name], filled[table.name], lost[table.name] = len(have), len(have & taken), len(gone)
        return kept, filled, lost

    def _keys(self, table: Table) -> set[Row]:
        return set(self.db.execute(f"SELECT {', '.join(table.key)} FROM {table.name}"))

    def _insert(self, table: Table, rows: Iterable[Row]) -> None:
        """Insert rows under their row ids, which give the order of runs and revisions."""
        query = f"INSERT OR IGNORE INTO {table.name} (rowid, {table.columns}) VALUES (?{', ?' * len(table.types)})"
        for row in rows:
            self.db.execute(query, row)


@contextmanager
def rebuilt(target: Path, source: sqlite3.Connection) -> Iterator[Rebuilt]:
    """Make a store in an empty file, with the source's readable rows. It is saved when the block ends."""
    with closing(sqlite3.connect(target, isolation_level=None)) as db:
        db.executescript(f"BEGIN; {SCHEMA} PRAGMA user_version = {FORMAT};")
        yield Rebuilt(db, source)
        db.execute("COMMIT")


def _lasting_tables() -> list[Table]:
    return [table for name, table in tables().items() if name not in DERIVED_TABLES]
