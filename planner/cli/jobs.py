"""Running jobs from the shell, whether they came from a file or from flags."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from planner import library
from planner.cli.output import exit_status, print_error, print_result, progress_display
from planner.errors import InvalidError, PlannerError
from planner.jobs.base import Result
from planner.jobs.runner import parse_result

AsJson = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Also write the report files to this folder.")]


def run(
    file: Annotated[Path, typer.Argument(help="A job or a list of jobs, in TOML, JSON or YAML.")],
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Run the jobs in a file."""
    from planner.jobs.files import load_jobs

    with reported(as_json):
        jobs = load_jobs(file)
    answer(jobs, file.parent, as_json, out)


@contextmanager
def reported(as_json: bool) -> Iterator[None]:
    """End the command on an error that comes before any job can run."""
    try:
        yield
    except PlannerError as error:
        print_error(error)
        if as_json:
            print(json.dumps(error.to_dict(), indent=2))
        raise typer.Exit(exit_status([error])) from None


def answer(
    jobs: Any,
    folder: Path,
    as_json: bool,
    out: Path | None,
    run: Callable[..., Result] = library.run,
    show: Callable[[Result], None] = print_result,
) -> None:
    """Run one job or a list, print each outcome, and exit with their status."""
    several = isinstance(jobs, list)
    with reported(as_json):
        _prepare(out)
    outcomes = []
    unwritten = []
    for number, job in enumerate(jobs if several else [jobs], 1):
        outcome = _attempt(run, job, folder)
        outcomes.append(outcome)
        if isinstance(outcome, PlannerError):
            print_error(outcome, f"Job {number}: " if several else "")
        elif not as_json:
            # A reader such as `head` may have left, which rich turns into an exit. The files are still wanted.
            with suppress(BrokenPipeError, SystemExit) if out else nullcontext():
                if several:
                    print(f"\nJob {number}")
                show(outcome)
        if out is not None:
            try:
                _write(outcome, out / str(number) if several else out)
            except OSError as error:
                unwritten.append(PlannerError(f"--out: cannot write {error.filename}: {error.strerror}."))
                print_error(unwritten[-1])
    if as_json:
        text = ",\n".join(map(_json, outcomes))
        print(f"[\n{text}\n]" if several else text)
    raise typer.Exit(exit_status([outcome for outcome in outcomes if isinstance(outcome, PlannerError)] + unwritten))


def _json(outcome: Result | PlannerError) -> str:
    if isinstance(outcome, PlannerError):
        return json.dumps(outcome.to_dict(), indent=2)
    return outcome.model_dump_json(indent=2 if sys.stdout.isatty() else None, ensure_ascii=True)


def unexpected(error: Exception) -> PlannerError:
    """A fault of ours, as an error that says how to learn more."""
    return PlannerError(
        f"planner failed unexpectedly ({type(error).__name__}: {error}). Set PLANNER_DEBUG=1 to see where."
    )


def _attempt(run: Callable[..., Result], job: Any, folder: Path) -> Result | PlannerError:
    try:
        with progress_display() as progress:
            return run(job, folder=folder, progress=progress)
    except PlannerError as error:
        return error
    except Exception as error:
        if os.environ.get("PLANNER_DEBUG"):
            raise
        return unexpected(error)


def _prepare(out: Path | None) -> None:
    """Find a bad folder before a long solve, and not after it."""
    if out is None:
        return
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidError(f"--out: cannot make the folder {out}: {error.strerror}.", field="out") from None


def write_report(result: Result, file: Path) -> None:
    """Write one report, in the format that the file's ending names."""
    from planner.reports.render import render

    form = file.suffix.lower().removeprefix(".")
    try:
        file.write_bytes(result.model_dump_json(indent=2).encode() if form == "json" else render(result, form))
    except OSError as error:
        raise InvalidError(f"--output: cannot write {file}: {error.strerror}.", field="output") from None
    print(f"Wrote {file}", file=sys.stderr)


def _write(outcome: Result | PlannerError, folder: Path) -> None:
    from planner.reports.render import write_files

    if isinstance(outcome, PlannerError):
        if not outcome.details.get("partial"):
            return
        outcome = parse_result(outcome.details["partial"])
        folder /= "partial"
    folder.mkdir(parents=True, exist_ok=True)
    files = write_files(outcome, folder)
    names = dict.fromkeys(file.name if file.parent == folder else f"{file.parent.name}/" for file in files)
    print(f"Wrote {', '.join(names)} in {folder}", file=sys.stderr)
