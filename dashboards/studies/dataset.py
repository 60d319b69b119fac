"""A study as a data set to publish."""

import streamlit as st

from labdb.db.studies import StudyRecord
from labdb.workflows.datasets.about import LICENCES
from labdb.workflows.datasets.writing import DatasetOptions, dataset

from ..parts import display
from ..parts.connection import database
from ..parts.messages import escape, refusals


def offer_dataset(study: StudyRecord) -> None:
    if st.button("Data set…", icon=":material/public:"):
        _show(study)


@st.dialog("A data set to publish")
def _show(study: StudyRecord) -> None:
    st.caption("One ZIP file for a repository, with tables, curves, photos, a dictionary and checksums.")
    options = DatasetOptions(
        licence=st.selectbox("Licence", list(LICENCES), None, format_func=LICENCES.__getitem__),
        credit=st.text_input("Who made the data", study.credit or ""),
        originals=st.checkbox("The original files", value=True),
        notes=st.checkbox("The notes on tests"),
        names=st.checkbox("The history, with the names of accounts"),
    )
    if st.button("Make the data set", type="primary"):
        with refusals():
            made = dataset(database(), study.name, options)
            for warning in made.warnings:
                st.warning(escape(warning))
            display.download("Download (ZIP)", lambda: made.content, f"{study.name}.zip")
