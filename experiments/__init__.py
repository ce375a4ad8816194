"""Studies: generating plants, running searches on them, tuning, and reporting."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.experiments.running.laboratory import run_studies
    from spinplan.experiments.studies.generators import generate
    from spinplan.experiments.studies.study_file import read_study

__all__ = ["generate", "read_study", "run_studies"]

export_lazily(__name__)
