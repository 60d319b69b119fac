"""Write this release's backup into this folder: python -m tests.backups.make

Run it for each release that adds a migration, and never remove or rewrite the file of a published release.
Every value here is made up, and every study is marked as simulated.
"""

import io
import tempfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from PIL import Image

import labdb
from labdb.catalogue.registers import LOTS
from labdb.core.rights import Actor
from labdb.db.backup.writing import LEFT_OUT
from labdb.workflows import backups
from labdb.workflows.accounts import managing, signing_in
from labdb.workflows.database import open_database
from labdb.workflows.issuing import drafting
from labdb.workflows.registers import entries
from tests.postgres import SAMPLES, scratch_server

FOLDER = Path(__file__).parent

PASSWORD = "opens nothing but this test"
AWKWARD_NOTE = 'tab\there, \\N, \\. and "złącze" 🔩'
TABLES = {
    "hardness": "specimen,position [mm],hardness [HV]\nH1,0,210\nH1,0.5,265\n",
    "roughness": "specimen,Ra [um],Rz [um]\nR1,0.6,4.1\n",
    "angles": "specimen,liquid,contact angle [°]\nC1,water,70\nC1,diiodomethane,40\n",
    "peel": "specimen,width [mm],peel force [N]\nP1,25,175\n",
    "cross_tension": "specimen,joint,cross-tension strength [kN]\nX1,welded,4.35\n",
    "modal": "specimen,resonance [Hz]\nM1,1400\nM1,2100\n",
    "summaries": "series,n,mean failure load [N],sd failure load [N]\nplain,5,4000,300\n",
    "own_columns": "specimen,primer,wear [mg]\n007,silane,0.30000000000000004\n008,none,1e-300\n",
}
SAMPLE_TABLES = ("lap_shear", "ozone", "sn_curve", "welds", "interference_fit")


def fill(database, folder):
    """Put rows into every table, as users would."""
    lab = labdb.Lab(database)

    def saved(name, content):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    for name in SAMPLE_TABLES:
        lab.import_file(SAMPLES / "simulated" / f"simulated_{name}.csv", study=name)
    for name, text in TABLES.items():
        lab.import_file(saved(f"{name}.csv", text), study=name)
    ramp = [f"{n / 10},{n / 100},{n / 7!r}" for n in range(41)]
    curve = "\n".join(["time [s],displacement [mm],force [kN]", *ramp])
    lab.import_file(saved("C1.csv", curve), study="curves", kind="lap_shear")
    lab.evaluate("curves", settings={"drop_percent": 10}, reason="a noisy signal")
    lab.undo(
        lab.import_file(saved("mistake.csv", "specimen,wear [mg]\n009,5\n"), study="own_columns").import_id
    )

    lab.correct("lap_shear", "LS01", "failure load [kN]", 3.5, reason=f"two\nlines, {AWKWARD_NOTE}")
    lab.edit("ozone", {"lot": "L7"}, where={"specimen": "OZ01"}, reason="from the label")
    lab.add_column("lap_shear", "load per width [N/mm]", "failure load / width")
    lab.exclude("lap_shear", "LS02", reason="slipped in the grips")
    photo = io.BytesIO()
    Image.new("RGB", (8, 8), "grey").save(photo, "PNG")
    lab.attach_photo("lap_shear", "LS01", saved("fracture.png", photo.getvalue()))
    lab.import_register("lots", saved("lots.csv", "lot,product,expiry\nL1,epoxy,2026-02-15\n"))
    lab.import_register(
        "equipment", saved("equipment.csv", "equipment,calibrated,due\nM1,2025-04-01,2026-04-01\n")
    )
    entries.attach(database, LOTS, entries.find_entry(database, LOTS, "L1"), "label.png", photo.getvalue())
    lab.save_analysis("lap_shear", "series", "anova", response="failure_load_n", factors=["series"])
    lab.store_plan(
        labdb.plan("factorial", {"primer": "none,silane"}, responses=["wear [mg]"], seed=1), "ahead"
    )
    for name in (*SAMPLE_TABLES, *TABLES, "curves", "ahead"):
        lab.edit_study(name, origin="simulated")
    lab.edit_study("ozone", locked=True)
    managing.add(database, "sample", "administrator", PASSWORD)
    lab.reports.letterhead(name="Sample lab", address="1 Sample Street", logo=folder / "fracture.png")
    pdf = folder / "report.pdf"
    number = lab.report("roughness", pdf, customer="Sample customer", issue=True).number
    draft = lab.report("roughness", pdf, revises=number, reason="for the sample", store_draft=True).draft
    managing.add(database, "second", "researcher", PASSWORD)
    drafting.approve(database.acting_as(Actor("second", "researcher")), draft)
    signing_in.with_password(database, "sample", PASSWORD, "127.0.0.1", timedelta(days=1))


def empty_tables(report):
    return [name for name, rows in report.rows.items() if not rows and LEFT_OUT.get(name) != "true"]


def main():
    with (
        scratch_server() as server,
        tempfile.TemporaryDirectory() as folder,
        closing(open_database(server.owner_url)) as database,
    ):
        fill(database.acting_as(Actor("sample", "administrator")), Path(folder))
        report = backups.back_up(database, FOLDER / f"labdb-{labdb.__version__}.zip")
    assert not empty_tables(report), f"fill() puts nothing into {empty_tables(report)}"
    Path(report.file).chmod(0o644)
    print(report)


if __name__ == "__main__":
    main()
