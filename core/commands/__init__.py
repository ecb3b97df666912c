"""What firmcap's commands share: their frame, arguments, tables and progress bar."""
