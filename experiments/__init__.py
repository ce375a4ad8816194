"""This package generates plants, runs searches on them, tunes the searches, and reports the results."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.experiments.running.laboratory import run_studies as run_studies
    from spinplan.experiments.studies.generators import generate as generate
    from spinplan.experiments.studies.study_file import read_study as read_study


export_lazily(__name__)
