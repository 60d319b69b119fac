"""Set the lab's name, address and logo."""

import streamlit as st

from labdb.workflows.issuing.letterhead import LARGEST_LOGO_MB, letterhead_of, set_letterhead

from ..parts.connection import database
from ..parts.messages import announce, refusals


def show_letterhead() -> None:
    now = letterhead_of(database())
    st.write("It heads every report from now on. Issued reports stay as they are.")
    with st.form(f"letterhead {hash(now)}", width=640):
        name = st.text_input("Name of the lab", now.name)
        address = st.text_area("Address", now.address)
        if now.logo:
            st.image(now.logo, width=160)
        is_removed = bool(now.logo) and st.checkbox("Remove the logo")
        file = st.file_uploader("Logo", ["png", "jpg", "jpeg"], max_upload_size=LARGEST_LOGO_MB)
        if st.form_submit_button("Save", type="primary"):
            unless_new = None if is_removed else ...
            with refusals():
                set_letterhead(database(), name, address, file.getvalue() if file else unless_new)
                announce("The letterhead is saved.")
