"""The manual, as it stands in `docs/`."""

import re

import streamlit as st

from labdb.core.resources import bundled_folder

from .parts import address

_LINK_TO_A_PAGE = re.compile(r"\]\(([a-z-]+)\.md(#[^)]*)?\)")
_LINK_TO_A_FILE = re.compile(r"!?\[([^\]]*)\]\((?:\.\./[^)]*|[^)]*\.(?:png|svg))\)")


def show() -> None:
    texts = {path.stem: path.read_text("utf-8") for path in bundled_folder("docs").glob("*.md")}
    titles = {name: text.partition("\n")[0].lstrip("# ") for name, text in texts.items()}
    in_order = dict(sorted(titles.items(), key=lambda each: each[1]))
    name = address.one_of("Page of the manual", "page", in_order, "tutorial", width=480)
    text = _LINK_TO_A_PAGE.sub(r"](manual?page=\1\2)", _LINK_TO_A_FILE.sub(r"\1", texts[name]))
    st.markdown(text, width=900)
