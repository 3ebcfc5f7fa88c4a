"""The child's side of a job."""

import json
import os
import pickle
import shutil
import sys
from pathlib import Path

from ..core.runtime.errors import DepowderError

ORDER, PROGRESS, ANSWER, LOG = "order.pickle", "progress.jsonl", "answer.pickle", "log.txt"
REMARK = -1.0  # as a fraction: this is no stage, but a sentence to show until the job ends


def main() -> None:
    folder, parent = Path(sys.argv[1]), int(sys.argv[2])

    def progress(stage: str, fraction: float) -> None:
        # On Windows a launcher may stand between us, and an orphan keeps its parent's number.
        if os.name == "posix" and os.getppid() != parent:
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(1)
        with (folder / PROGRESS).open("a", newline="") as stream:
            stream.write(json.dumps([stage, float(fraction)]) + "\n")

    function, arguments = pickle.loads((folder / ORDER).read_bytes())
    try:
        answer = function(*arguments, progress)
    except DepowderError as error:
        answer = error
    (folder / ANSWER).write_bytes(pickle.dumps(answer))
