"""A batch from its files to its list."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..inputs.stored import Omission
from ..outputs import plan_folder
from ..runtime.compilation.ahead import COMPILING
from ..runtime.errors import InputError
from ..runtime.machine import core_count, memory_size
from ..runtime.progress import Progress, silent
from ..settings import Settings
from .entry import Entry
from .finding import file_labels, folder_names
from .listing import INDEX, TABLE, write_listing
from .one_part import Planned, plan_piece
from .survey import Piece, Survey, survey
from .workers import Failure, Workers

MEMORY_PER_JOB = 1.5 * 2**30
_MOST_JOBS = 60  # Windows waits for no more processes than this at once


def default_jobs() -> int:
    """One for each core, as far as the memory goes."""
    return max(min(core_count(), int(memory_size() / MEMORY_PER_JOB), _MOST_JOBS), 1)


@dataclass(frozen=True)
class Batch:
    settings: Settings
    out: Path
    jobs: int
    time_limit: float  # seconds for each part
    progress: Progress = silent
    on_end: Callable[[Entry], None] = lambda entry: None  # of each part

    def run(self, files: Sequence[Path], passed_over: Mapping[Path, Omission] | None = None) -> list[Entry]:
        """Plan each part into a folder of its own. The list is kept current, so a kill loses nothing."""
        plan_folder.make_folder(self.out)
        with (
            tempfile.TemporaryDirectory(prefix="depowder-") as scratch,
            Workers(self.jobs, self.time_limit, self._pass_on_compiling) as workers,
        ):
            found, skipped = self._survey(files, workers, Path(scratch))
            skipped += [
                Entry(file.name, file, "passed over", message=why.value)
                for file, why in (passed_over or {}).items()
            ]
            taken = [entry.name for entry, _ in found]
            names = folder_names((entry.name for entry in skipped), taken)
            skipped = [replace(entry, name=name) for entry, name in zip(skipped, names, strict=True)]
            entries = {entry.name: entry for entry, _ in found}
            twins = self._twins({entry.name: piece for entry, piece in found if piece is not None})
            for name in entries.keys() - twins.keys():  # an older plan there would pass for this run's
                plan_folder.set_aside_results(self.out / name)
            write_listing(self.out, [*entries.values(), *skipped])
            for entry in entries.values():
                if entry.status == "failed":
                    self.on_end(entry)
            self._plan(entries, twins, workers, skipped)
        write_listing(self.out, [*entries.values(), *skipped])
        return [*entries.values(), *skipped]

    def _survey(
        self, files: Sequence[Path], workers: Workers, scratch: Path
    ) -> tuple[list[tuple[Entry, Piece | None]], list[Entry]]:
        """An entry for each part and each file that can't be read; and one for all else in the files."""
        results: dict[Path, Survey | Failure] = {}
        self.progress("Reading the files", 0.0)
        for file, result in workers.run(
            {file: partial(survey, file, self.settings, scratch) for file in files}
        ):
            results[file] = result
            self.progress("Reading the files", len(results) / len(files))
        found: list[tuple[Entry, Piece | None]] = []
        skipped = []
        for file, label in zip(files, file_labels(files), strict=True):
            if isinstance(result := results[file], Failure):
                found.append((Entry(label, file, "failed", message=result.message), None))
            else:
                found += [
                    (Entry(piece.name or label, file, plate=piece.plate), piece) for piece in result.pieces
                ]
                found += [(entry, None) for entry in result.others if entry.status == "failed"]
                skipped += [entry for entry in result.others if entry.status != "failed"]
        names = folder_names((entry.name for entry, _ in found), taken=(INDEX, TABLE))
        return [
            (replace(entry, name=name), piece) for (entry, piece), name in zip(found, names, strict=True)
        ], skipped

    def _twins(self, pieces: dict[str, Piece]) -> dict[str, dict[str, Piece]]:
        """The groups of identical parts, each under the name of the one to plan."""
        groups: dict[str, dict[str, Piece]] = defaultdict(dict)
        for name, piece in pieces.items():
            groups[piece.fingerprint][name] = piece
        return {
            max(group, key=lambda name: (self.out / name / plan_folder.PLAN).is_file()): group
            for group in groups.values()
        }

    def _plan(
        self,
        entries: dict[str, Entry],
        twins: dict[str, dict[str, Piece]],
        workers: Workers,
        skipped: list[Entry],
    ) -> None:
        threads = max(core_count() // max(min(self.jobs, len(twins)), 1), 1)
        # The longest first, so that no core is left with a long one at the end.
        order = sorted(twins, key=lambda name: -twins[name][name].effort)
        tasks = {
            name: partial(plan_piece, twins[name][name], self.settings, self.out / name, threads)
            for name in order
        }
        stage = f"Planning {len(tasks)} {'part' if len(tasks) == 1 else 'different parts'}"
        self.progress(stage, 0.0)
        for done, (planned, result) in enumerate(workers.run(tasks), 1):
            for name in twins[planned]:
                entries[name] = _ended(entries[name], planned, result)
            with suppress(InputError):  # the table may be open in a spreadsheet; the last try will tell
                write_listing(self.out, [*entries.values(), *skipped])
            for name in twins[planned]:
                self.on_end(entries[name])
            self.progress(stage, done / len(tasks))

    def _pass_on_compiling(self, stage: str) -> None:
        if stage == COMPILING:
            self.progress(stage, 0.0)


def _ended(entry: Entry, planned: str, result: Planned | Failure) -> Entry:
    entry = replace(entry, same_as="" if entry.name == planned else planned)
    if isinstance(result, Failure):
        return replace(entry, status="failed", message=result.message.removeprefix(f"{planned}: "))
    message = " ".join(result.notes)
    return replace(entry, status="planned", figures=result.figures, message=message, kept=result.kept)
