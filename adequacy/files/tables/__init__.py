"""A study as tables: `zones`, `borders`, `hours`, `flows` and an optional `study.toml`."""
