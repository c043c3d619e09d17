"""Backups of the store, and its repair after damage."""
