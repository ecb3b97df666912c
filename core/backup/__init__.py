"""One zip of the database and the stored files. It is the same from SQLite and from PostgreSQL."""
