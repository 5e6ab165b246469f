"""The process that solves. It reads a job, writes progress and an outcome, and ends when the app does."""

import os
import pickle
import sys
import threading
from pathlib import Path
from typing import BinaryIO

from gisdistrict.progress import Listener, Progress, StopRequest

from .background import explain
from .solving import Job, Outcome


def solve(job: Job, progress: Listener, stop: StopRequest) -> tuple[Path, ...]:
    """Solve and save. A crash leaves the checkpoint, from which the same job goes on."""
    from gisdistrict import planning
    from gisdistrict.results import load_plan, save_plan

    if job.points is None:
        warm = load_plan(job.warm) if job.warm else None
        found = planning.plan(
            job.inputs, job.scenario, progress=progress, stop=stop, warm=warm, checkpoint=job.checkpoint
        )
        plans = [found]
    else:
        plans = list(planning.pareto(job.inputs, job.scenario, job.points, progress=progress, stop=stop).plans)
    progress(Progress("saving"))
    folders = tuple(job.out / str(number) for number in range(1, len(plans) + 1))
    for plan, folder in zip(plans, folders, strict=True):
        save_plan(plan, folder)
    job.checkpoint.unlink(missing_ok=True)
    return folders


def main() -> None:
    orders, replies = _take_pipes()
    job = pickle.load(orders)
    stop, sending = threading.Event(), threading.Lock()

    def watch() -> None:
        while orders.read(1):
            stop.set()
        os._exit(1)

    def send(message: Progress | Outcome) -> None:
        with sending:
            pickle.dump(message, replies)
            replies.flush()

    threading.Thread(target=watch, daemon=True).start()
    try:
        send(Outcome(solve(job, send, stop.is_set)))
    except Exception as error:
        send(Outcome(failure=explain(error)))
    sys.stderr.flush()
    os._exit(0)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the app's pipes off the standard streams, which libraries print to and child processes inherit."""
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return orders, replies


if __name__ == "__main__":
    main()
