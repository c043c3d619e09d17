"""The rules beyond machines, shifts and changeovers: what machines share, and what lies between operations."""
