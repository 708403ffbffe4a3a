"""``python -m effint`` is the ``effint`` command."""

from effint.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
