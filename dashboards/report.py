"""The Report and labels page: a study on paper."""

from functools import partial

import streamlit as st

from labdb.db.studies import StudyRecord
from labdb.reporting.documents.labels import SHEETS
from labdb.workflows import studies
from labdb.workflows.reports import labels

from .issuing.form import offer_report
from .issuing.letterhead import show_letterhead
from .issuing.stored import show_stored
from .parts import address, display, pickers
from .parts.connection import database
from .parts.messages import escape, refusals, show_origin
from .parts.rights import may
from .studies.overview import describe_contents

_VIEWS = {"study": "One study", "all": "All reports", "letterhead": "Letterhead"}


def show() -> None:
    heading, switcher = st.columns([3, 2], vertical_alignment="bottom")
    heading.title("Report and labels", anchor=False)
    view = address.one_of(
        "View",
        "view",
        [name for name in _VIEWS if name != "letterhead" or may("administrator")],
        format=_VIEWS.__getitem__,
        as_buttons=True,
        label_visibility="collapsed",
    )
    match view:
        case "all":
            show_stored()
        case "letterhead":
            show_letterhead()
        case "study":
            with switcher:
                study = pickers.pick_study()
            if study:
                _show_study(study)
            else:
                pickers.show_first_steps()


def _show_study(study: StudyRecord) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{escape(study.title)}** · {describe_contents(studies.overview_of(database(), study))}"
        )
        pickers.link_to_study(study.name)
    show_origin(study.source)
    left, right = st.columns(2, gap="medium")
    with left, st.container(border=True), refusals():
        offer_report(study)
    with right, st.container(), refusals():
        show_stored(study)
    with right, st.container(border=True), refusals():
        _offer_labels(study)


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
