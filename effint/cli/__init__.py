"""The ``effint`` command: 1-based numbers and milliseconds."""

from effint.cli.entry import main

__all__ = ["main"]
