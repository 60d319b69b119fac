"""The backup of every release can still be restored, upgraded and read."""

from datetime import timedelta

import pytest

import labdb
from labdb.db import schema
from labdb.workflows import backups
from labdb.workflows.accounts import signing_in
from tests.backups.make import AWKWARD_NOTE, FOLDER, PASSWORD
from tests.postgres import query

RELEASED = sorted(FOLDER.glob("*.zip"))


def test_one_of_them_has_the_newest_schema():
    revisions = [backups.verify(path).revision for path in RELEASED]
    assert schema.known_revisions()[-1] in revisions, "Run: python -m tests.backups.make"


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_it_restores_and_reads(path, cli, database, database_url, write):
    saved = cli("restore", path, "--json").json["rows"]
    assert cli("check", "--json").json["ok"]
    for table in ("study", "specimen", "test", "source_file", "change", "analysis"):
        assert query(database_url, f"SELECT count(*) FROM {table}") == (saved[table],)
    assert query(database_url, "SELECT count(*) FROM sign_in") == (0,)
    assert signing_in.with_password(database, "sample", PASSWORD, "127.0.0.1", timedelta(hours=1))
    with labdb.connect() as lab:
        for study in lab.sql("SELECT study FROM lab.studies")["study"]:
            in_view = lab.sql(f"SELECT * FROM study.{study}")["specimen"]
            assert set(lab.table(study).get("specimen", ())) == set(in_view)
        first = lab.table("lap_shear").iloc[0]
        assert (first["specimen"], first["failure_load_n"], first["shear_strength_mpa"]) == (
            "LS01",
            3500,
            8.75,
        )
        assert lab.table("own_columns")["wear_mg"].tolist() == [0.1 + 0.2, 1e-300]
        assert (
            lab.sql("SELECT samples[2] AS f FROM lab.curves WHERE study = 'curves' AND quantity = 'force'")[
                "f"
            ][0]
            == 1 / 7
        )
        assert lab.history("lap_shear", "LS01")["reason"].str.endswith(AWKWARD_NOTE).any()
        assert lab.analysis("lap_shear", "series").result["n"] == 41
        assert lab.import_file(write("specimen,wear [mg]\n010,2\n"), study="own_columns").rows == 1
        if saved.get("issued_report"):  # An upgrade must not seem to change the data behind a report.
            assert lab.reports.list()["status"].tolist() == ["current"]
            assert lab.reports.drafts()["approved_by"].tolist() == ["second"]
            assert lab.reports.letterhead().has_logo
