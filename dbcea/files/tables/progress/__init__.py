"""The Progress table: what has started, and what is finished."""
