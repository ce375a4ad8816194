"""A folder of results takes one command at a time, and no trial run on top of a full one."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from spinplan.experiments.running.journal import JOURNAL
from spinplan.experiments.running.saved_study import MANIFEST
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk

_LOCK = ".spinplan.lock"
# In a study's folder from before its first run, so that an interrupted trial is known as one too.
_TRIAL_MARK = "TRIAL.txt"
_TRIAL_FOLDER = "trial"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system holds the lock, and lets it go however the process ends."""
    disk.make_folder(folder)
    # A killed command leaves the file behind, so anyone who may write to the folder must be able to open it.
    lock = filelock.FileLock(folder / _LOCK, timeout=0, mode=0o666, fallback_to_soft=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another spinplan command is writing here; wait for it to end, or choose another folder"
        ) from None
    except (OSError, NotImplementedError) as error:
        warnings.warn(
            f"{folder} cannot be locked, so let no other command write to it meanwhile: {error}", stacklevel=3
        )
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


@contextmanager
def claimed(folder: Path, is_trial: bool) -> Iterator[Path]:
    """Lock `folder`, and give the place to write to: a trial goes to a subfolder if there are full results."""
    with locked(folder):
        if is_trial and _holds_full_results(folder):
            with claimed(folder / _TRIAL_FOLDER, is_trial) as below:
                yield below
        else:
            yield folder


def _holds_full_results(folder: Path) -> bool:
    studies = {path.parent for pattern in (MANIFEST, f"{JOURNAL}*") for path in folder.glob(f"*/{pattern}")}
    studies = {study for study in studies if not any(study.glob(f"*/{_TRIAL_MARK}"))}  # not a tuning trial's own folder
    is_tuning_begun = any(folder.glob(f"{JOURNAL}*")) and not any(folder.glob(f"*/{_TRIAL_MARK}"))
    return is_tuning_begun or any(not (study / _TRIAL_MARK).exists() for study in studies)


def mark_as(study_folder: Path, is_trial: bool) -> None:
    mark = study_folder / _TRIAL_MARK
    if is_trial:
        disk.write_text(mark, "A trial run, on a few small plants. Do not quote its figures.\n")
    else:
        with disk.writing(mark):
            mark.unlink(missing_ok=True)
