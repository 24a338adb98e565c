"""The entry of the `planner` command, and of `python -m planner`."""

import sys


def main() -> None:
    """Load the command line and run it. Ctrl-C ends it quietly, even while it loads."""
    try:
        from planner.cli.main import main as run

        run()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
