"""Runs one of a campaign's tasks, wherever an executor puts it."""

import os
import subprocess
import sys
from concurrent.futures import CancelledError
from pathlib import Path

from omrsim import _abi
from omrsim._errors import ForkError, OmrError, ScenarioError
from omrsim._library import Handle
from omrsim._run import wait

_EXIT_SCENARIO = 3

_abandoned: set[str] = set()


def abandon(sweep_id: str) -> None:
    """Stops a sweep's tasks in this process. An executor cannot cancel work that has begun."""
    _abandoned.add(sweep_id)


def answer(task: bytes, jobs: int, sweep_id: str | None = None) -> bytes:
    def stop_if_abandoned(*_: int) -> None:
        if sweep_id in _abandoned:
            raise CancelledError

    stop_if_abandoned()
    try:
        try:
            with Handle("run_start_task", task, len(task), jobs) as started:
                wait(started, stop_if_abandoned)
                return started.written(_abi.FORMAT_PROTOBUF)
        except ForkError:
            # ProcessPoolExecutor forks its workers at the first task, when planning has loaded the library.
            return _answer_in_new_program(task, jobs)
    except KeyboardInterrupt:
        if sweep_id is not None:  # a terminal's Ctrl-C reaches a pool's workers too, and they have tasks in hand
            abandon(sweep_id)
        raise


def _answer_in_new_program(task: bytes, jobs: int) -> bytes:
    search_path = [str(Path(__file__).parent.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    program = subprocess.run(
        [sys.executable, "-c", f"from omrsim._worker import main; main({jobs})"],
        input=task,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        cwd="/",  # keeps the caller's folder out of the imports
    )
    if program.returncode != 0:
        text = program.stderr.decode(errors="replace").strip() or f"a worker ended with status {program.returncode}"
        raise (ScenarioError if program.returncode == _EXIT_SCENARIO else OmrError)(text)
    return program.stdout


def main(jobs: int) -> None:
    try:
        sys.stdout.buffer.write(answer(sys.stdin.buffer.read(), jobs))
    except ScenarioError as error:
        print(error, file=sys.stderr)
        sys.exit(_EXIT_SCENARIO)
