"""Moving in. Each row of the tables comes in through the operation of the party that owns it."""
