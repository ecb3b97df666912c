"""One action on many rows of a list: a job previews it, and another does all of it or nothing."""
