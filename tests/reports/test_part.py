"""A report of part of a study, and the fingerprint of what it covers."""

import json

from labdb.workflows.reports.contents import fingerprint
from labdb.workflows.reports.options import ReportOptions

PART = ReportOptions(where={"series": ["żółć"]}, customer="Acme", factors=["overlap"])


def test_options_go_to_json_and_back():
    assert ReportOptions.from_dict(json.loads(json.dumps(PART.to_dict()))) == PART


def test_a_fingerprint_follows_only_what_is_reported(database, lab, joints):
    first = fingerprint(database, "joints", PART)
    lab.correct("joints", "B1", "failure load", 20500, reason="Misread")
    lab.correct("joints", "B1", "failure mode", "CF", reason="Seen")
    lab.correct("joints", "A1", "notes", "Ask the foreman", reason="Seen")
    assert fingerprint(database, "joints", PART) == first
    lab.save_analysis("joints", "Loads", "describe", response="failure load", where=PART.where)
    saved = fingerprint(database, "joints", PART)
    assert (saved.data == first.data, saved.printed == first.printed) == (True, False)
    lab.correct("joints", "A1", "failure load", 10001, reason="Misread")
    assert fingerprint(database, "joints", PART).data != first.data
