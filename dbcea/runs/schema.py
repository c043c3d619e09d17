"""The store's tables, by the format that brought them."""

FORMAT = 4
_SINCE_FORMAT_1 = """
CREATE TABLE IF NOT EXISTS runs (
    id TEXT PRIMARY KEY, name TEXT NOT NULL, created REAL NOT NULL, parent TEXT NOT NULL,
    jobs INTEGER NOT NULL, factories INTEGER NOT NULL, request TEXT NOT NULL, cores INTEGER NOT NULL,
    state TEXT NOT NULL, heartbeat REAL NOT NULL, stop INTEGER NOT NULL DEFAULT 0, error TEXT NOT NULL DEFAULT '',
    fraction REAL NOT NULL DEFAULT 0, seconds REAL NOT NULL DEFAULT 0, evaluations INTEGER NOT NULL DEFAULT 0,
    version INTEGER NOT NULL DEFAULT 0, points TEXT NOT NULL DEFAULT '[]', operators TEXT NOT NULL DEFAULT '[]');
CREATE TABLE IF NOT EXISTS parts (
    run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE, name TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name));
CREATE TABLE IF NOT EXISTS schedules (
    run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE, point INTEGER NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, point));
CREATE TABLE IF NOT EXISTS history (
    run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE, seconds REAL NOT NULL, front BLOB NOT NULL,
    PRIMARY KEY (run, seconds));
CREATE TABLE IF NOT EXISTS plants (name TEXT PRIMARY KEY, saved REAL NOT NULL, sheets BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS answers (
    layout TEXT NOT NULL, setting TEXT NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (layout, setting));
"""
_SINCE_FORMAT_2 = """
CREATE TABLE IF NOT EXISTS revisions (
    run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, plant TEXT NOT NULL, number INTEGER NOT NULL,
    issued TEXT NOT NULL, note TEXT NOT NULL, issuer TEXT NOT NULL, stages TEXT NOT NULL,
    UNIQUE (plant, number));
CREATE TABLE IF NOT EXISTS edits (
    id TEXT PRIMARY KEY, run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE, version INTEGER NOT NULL,
    point INTEGER NOT NULL, parent TEXT NOT NULL, facts TEXT NOT NULL, schedule BLOB NOT NULL);
"""
_SINCE_FORMAT_4 = """
CREATE TABLE IF NOT EXISTS facts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, plant TEXT NOT NULL, kind TEXT NOT NULL, job TEXT NOT NULL,
    at INTEGER NOT NULL, until INTEGER NOT NULL, recorded TEXT NOT NULL, author TEXT NOT NULL,
    replaces INTEGER NOT NULL, news BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS bases (
    run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, last_fact INTEGER NOT NULL, hours BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS current_plans (
    run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, revision TEXT NOT NULL, last_fact INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS checkpoints (
    key TEXT PRIMARY KEY, revision TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    problem BLOB NOT NULL, schedule BLOB NOT NULL);
"""
_INDEXES_AND_GUARDS = """
CREATE INDEX IF NOT EXISTS facts_of_plant ON facts (plant, id);
CREATE INDEX IF NOT EXISTS facts_of_job ON facts (plant, job);
CREATE INDEX IF NOT EXISTS facts_by_end ON facts (plant, kind, until);
CREATE INDEX IF NOT EXISTS facts_by_now ON facts (plant, at);
CREATE INDEX IF NOT EXISTS corrections ON facts (replaces) WHERE replaces > 0;
CREATE TRIGGER IF NOT EXISTS facts_never_change
    BEFORE UPDATE OF id, kind, job, at, until, recorded, author, replaces, news ON facts
    BEGIN SELECT RAISE(ABORT, 'A fact cannot be changed.'); END;
CREATE TRIGGER IF NOT EXISTS facts_go_only_with_their_plant
    BEFORE DELETE ON facts WHEN EXISTS (SELECT 1 FROM revisions WHERE plant = OLD.plant)
    BEGIN SELECT RAISE(ABORT, 'A fact cannot be deleted.'); END;
"""

SCHEMA = _SINCE_FORMAT_1 + _SINCE_FORMAT_2 + _SINCE_FORMAT_4 + _INDEXES_AND_GUARDS
DERIVED_TABLES = ("current_plans", "checkpoints")  # what they hold is worked out again if it is missing


def stand_ins(version: int) -> str:
    """Return the script for empty, temporary tables in place of those that an older store lacks."""
    lacking = _SINCE_FORMAT_2 * (version < 2) + _SINCE_FORMAT_4 * (version < 4)
    return "PRAGMA temp_store = MEMORY;" + lacking.replace("TABLE", "TEMP TABLE")
