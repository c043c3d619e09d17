"""The words by which people and ERPs know tables, columns, units and statuses. Each .toml file here is a language."""

from dbcea.files.tables.vocabulary.headers import is_known, meanings
from dbcea.files.tables.vocabulary.units import split_unit
from dbcea.files.tables.vocabulary.words import key

__all__ = ["is_known", "key", "meanings", "split_unit"]
