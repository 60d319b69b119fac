"""The Report and labels page: a study on paper."""

from functools import partial

import streamlit as st

from labdb.analyses.common import defaults
from labdb.db.studies import StudyRecord
from labdb.reporting.documents.grids import MOST_ROWS
from labdb.reporting.documents.labels import SHEETS
from labdb.workflows import studies
from labdb.workflows.reports import labels
from labdb.workflows.reports.building import report_file
from labdb.workflows.reports.options import ReportOptions
from labdb.workflows.saved import keeping

from .parts import address, display, kept, navigation, pickers
from .parts.connection import database
from .parts.messages import escape, refusals, show_origin
from .studies.overview import describe_contents

_ROW_LIMITS = sorted({50, MOST_ROWS, 1000, 5000})


def show() -> None:
    heading, switcher = st.columns([3, 2], vertical_alignment="bottom")
    heading.title("Report and labels", anchor=False)
    with switcher:
        study = pickers.pick_study()
    if study is None:
        pickers.show_first_steps()
        return
    overview = studies.overview_of(database(), study)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{escape(study.title)}** · {describe_contents(overview)}")
        pickers.link_to_study(study.name)
    show_origin(study.source)
    left, right = st.columns(2, gap="medium")
    with left, st.container(border=True):
        _offer_report(study, has_tests=bool(overview.contents.tests))
    with right, st.container(border=True), refusals():
        _offer_labels(study)


def _offer_report(study: StudyRecord, *, has_tests: bool) -> None:
    st.subheader("Test report", anchor=False)
    st.markdown(
        "Specimens and conditions, results with statistics and figures, saved analyses, "
        "excluded tests, corrections and source files."
    )
    names = _pick_analyses(study)
    by: list[str] = []
    if has_tests:
        table = kept.study_table(study.name)
        offered = defaults.columns(table, study.design).factors
        by = address.several(
            "Group the statistics by",
            "factor",
            offered,
            format=table.headers().__getitem__,
            placeholder="Series and factors",
        )
    rows = address.one_of(
        "Cut long tables after", "rows", list(map(str, _ROW_LIMITS)), str(MOST_ROWS), format="{} rows".format
    )
    content = partial(report_file, database(), study.name, options=ReportOptions(by, names, int(rows)))
    with st.container(horizontal=True):
        display.download("Report (PDF)", partial(content, "pdf"), f"{study.name}_report.pdf", type="primary")
        display.download("Report (HTML)", partial(content, "html"), f"{study.name}_report.html")
    st.caption("The report is made when you press, from the data as they are. That takes a few seconds.")


def _pick_analyses(study: StudyRecord) -> list[str]:
    saved = {each.name: each for each in keeping.saved_analyses(database(), study.name)[::-1]}
    if not saved:
        st.caption(
            "This study has no saved analysis. To add one to the report, press Save beside its result."
        )
        return []
    # The address holds those to leave out, so that one which is saved later is in the report.
    left_out = address.several(
        "Saved analyses to leave out", "without", list(saved), placeholder="None: all go in"
    )
    names = [name for name in saved if name not in left_out]
    for name in (name for name in names if saved[name].out_of_date):
        st.warning(
            f"**{escape(name)}** is out of date, and the report will say so.", icon=":material/warning:"
        )
        navigation.link(
            "saved", "Run it again", icon=":material/refresh:", study=study.name, analysis=name, rerun="yes"
        )
    return names


def _offer_labels(study: StudyRecord) -> None:
    st.subheader("Specimen labels", anchor=False)
    codes = studies.specimens_table(database(), study.name).frame["specimen"].tolist()
    if not codes:
        st.info("This study has no specimens to label.")
        return
    st.markdown("Each label's QR code opens the specimen's page. Print at 100 %, not “fit to page”.")
    here = (st.context.url or "").rpartition("/report")[0]
    default = labels.public_address() or here or labels.LOCAL_ADDRESS
    target = labels.checked_address(address.text("Address of labdb", "address", default))
    if warning := labels.address_warning(target):
        st.caption(f":orange[:material/warning:] {escape(warning)}")
    if len(codes) > labels.MOST_LABELS:
        st.caption(f"Of its {len(codes)} specimens, only the last {labels.MOST_LABELS} are offered here.")
        codes = codes[-labels.MOST_LABELS :]
    chosen = address.several("Specimens", "specimen", codes, placeholder=f"All {len(codes)}") or codes
    wide, narrow = st.columns([3, 2])
    with wide:
        sheet = address.one_of(
            "Sheet", "sheet", list(SHEETS), format=lambda name: SHEETS[name].title, clears=["skip"]
        )
    with narrow:
        skip = address.one_of("Labels already used", "skip", list(map(str, range(SHEETS[sheet].places))))
    content = partial(
        labels.label_sheet, database(), study.name, target, specimens=chosen, sheet=sheet, skip=int(skip)
    )
    display.download("Labels (PDF)", content, f"{study.name}_labels.pdf")
