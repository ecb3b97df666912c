"""The auction as pure functions. `clearing.clear` is the way in."""
