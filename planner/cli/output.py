"""What the command line prints: answers on standard output, errors and progress on standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from planner.errors import InvalidError, PlannerError, TooLargeError
from planner.jobs.base import Result
from planner.progress import Progress

_QUIET_SECONDS = 1.0
_LOG_EVERY_SECONDS = 5.0


def exit_status(errors: Sequence[PlannerError]) -> int:
    """0 when every job was answered, 2 when bad input was the only trouble, and 1 otherwise."""
    if not errors:
        return 0
    return 2 if all(isinstance(error, InvalidError | TooLargeError) for error in errors) else 1


def print_error(error: PlannerError, prefix: str = "") -> None:
    """Say what went wrong."""
    print_note(f"{prefix}Error ({error.code}): {error.message}")


def print_note(text: str) -> None:
    """Say something beside the answer. Control characters from users' files are not passed on to the terminal."""
    print("".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text), file=sys.stderr)


def print_result(result: Result) -> None:
    """The answer in a sentence, then its figures and tables."""
    from rich.console import Console

    from planner.reports.render import report_of
    from planner.reports.text import print_report

    print_report(report_of(result), Console())


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar on a terminal, and an occasional line in a log. Quick jobs show nothing."""
    began = logged = time.monotonic()
    bar = None

    def show(done: float, step: str) -> None:
        nonlocal bar, logged
        now = time.monotonic()
        if not sys.stderr.isatty():
            if now - logged >= _LOG_EVERY_SECONDS:
                logged = now
                print(f"{done:4.0%} {step}", file=sys.stderr)
        elif now - began >= _QUIET_SECONDS:
            from rich import console, progress

            if bar is None:
                words = progress.TextColumn("{task.description}", markup=False)
                columns = progress.SpinnerColumn(), progress.BarColumn(), progress.TaskProgressColumn(), words
                bar = progress.Progress(*columns, console=console.Console(stderr=True), transient=True)
                bar.add_task(step, total=1)
                bar.start()
            bar.update(bar.task_ids[0], completed=done, description=step)

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()
