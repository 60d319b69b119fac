"""A second person's approval, and who may do what."""

import psycopg
import pytest

import labdb
from labdb.core.rights import Actor, NotAllowedError
from labdb.workflows.accounts import managing, signing_in
from tests.accounts.people import PEOPLE
from tests.issuing.test_issuing import refusal
from tests.postgres import query

pytestmark = pytest.mark.usefixtures("joints", "plain_files")


@pytest.fixture
def labs(people):
    return {name: labdb.Lab(database) for name, database in people.items()}


def statuses(lab):
    return lab.reports.drafts()["status"].tolist()


def test_each_step_takes_its_role_and_the_report_names_all_three(labs, pdf):
    with pytest.raises(NotAllowedError):
        labs["vera"].report("joints", pdf, store_draft=True)
    draft = labs["tom"].report("joints", pdf, store_draft=True).draft
    theirs = labs["rita"].report("joints", pdf, customer="Acme", store_draft=True).draft
    tom = labs["tom"].reports
    for step in (lambda: tom.approve(draft), lambda: tom.issue(draft, pdf), lambda: tom.discard(theirs)):
        with pytest.raises(NotAllowedError):
            step()
    labs["rita"].reports.approve(draft)
    assert refusal(labs["ada"].reports.approve, draft) == "no change"
    labs["ada"].reports.issue(draft, pdf)
    assert "issued_by='ada', drafted_by='tom', approved_by='rita'" in pdf.read_text()
    assert refusal(labs["ada"].reports.issue, draft, pdf) == "no such draft"
    labs["rita"].reports.discard(theirs)
    assert statuses(labs["vera"]) == []


def test_only_another_account_approves(cli, labs, people, database_url, pdf, monkeypatch):
    monkeypatch.setenv("LABDB_USER", "Rita")
    draft = cli("report", "joints", "--store-draft", "--output", pdf, "--json").json["draft"]
    managing.add(people["ada"], "gone", "researcher", None, "gone@example.org")
    managing.set_disabled(people["ada"], "gone", True)
    for user, why in (
        ("rita", "second person"),
        ("root", "names an account"),
        ("gone", "in use"),
        ("tom", "role"),
    ):
        monkeypatch.setenv("LABDB_USER", user)
        assert why in cli("reports", "approve", draft).err
    for change in ("approved_by = 'rita', approved_at = now()", "options = '{}'"):
        with pytest.raises(psycopg.IntegrityError):
            query(database_url, f"UPDATE report_draft SET {change}")
    monkeypatch.setenv("LABDB_USER", "ada")
    assert cli("reports", "approve", draft).status == 0
    assert cli("report", "joints", "--issue", "--output", pdf, "--json").json["approved_by"] == "ada"
    query(database_url, "DELETE FROM account WHERE name = 'ada'")
    assert cli("reports", "list", "--json").json["rows"][0]["approved_by"] == "ada"


def test_a_lab_without_accounts_has_no_second_person(lab, database, pdf):
    draft = lab.report("joints", pdf, store_draft=True).draft
    other = labdb.Lab(database.acting_as(Actor("other", "administrator")))
    assert refusal(other.reports.approve, draft) == "no accounts"


@pytest.mark.parametrize(
    "change",
    [
        lambda lab, _: lab.exclude("joints", "A1", reason="slipped"),
        lambda lab, _: lab.edit_study("joints", description="Another story"),
        lambda lab, pdf: lab.report("joints", pdf, issue=True, revises="R-0001", reason="meanwhile"),
    ],
    ids=["data", "words", "revision"],
)
def test_a_later_change_voids_the_approval(labs, pdf, change):
    rita, revision = labs["rita"], {"revises": "R-0001", "reason": "why"}
    rita.report("joints", pdf, issue=True)
    draft = rita.report("joints", pdf, store_draft=True, **revision).draft
    labs["ada"].reports.approve(draft)
    assert rita.report("joints", pdf, store_draft=True, **revision).draft == draft
    change(rita, pdf)
    assert statuses(rita) == ["approval void"]
    assert refusal(rita.reports.issue, draft, pdf) == "approval void"
    assert refusal(rita.report, "joints", pdf, issue=True, **revision) == "approval void"
    rita.report("joints", pdf, store_draft=True, **revision)
    assert statuses(rita) == ["not approved"]


def test_an_approval_does_not_pass_to_other_options(labs, pdf):
    labs["ada"].reports.approve(labs["tom"].report("joints", pdf, customer="Acme", store_draft=True).draft)
    made = labs["rita"].report("joints", pdf, customer="Apex", issue=True)
    assert made.approved_by is None
    assert "Nobody approved this report. Draft 1 is approved, but has other options." in made.warnings


def test_the_page_offers_each_role_its_steps_and_starts_a_revision_as_the_report_was(
    labs, pdf, open_page, monkeypatch
):
    labs["rita"].report("joints", pdf, customer="Acme", where={"series": "a"}, notes=True, issue=True)
    labs["rita"].report("joints", pdf, store_draft=True)

    def become(name):
        monkeypatch.setattr(signing_in, "identify", lambda *_, **__: Actor(name, PEOPLE[name]))

    become("vera")
    page = open_page("report", {"study": "joints", "revises": "R-0001", "reason": "why"})
    for name, buttons in (
        ("vera", []),
        ("rita", ["Store the draft", "Issue", "Discard"]),
        ("ada", ["Store the draft", "Approve", "Issue", "Discard"]),
        ("tom", ["Store the draft"]),
    ):
        become(name)
        assert [button.label for button in page.run().button] == buttons
    page.button[0].click().run()
    revision = {"revises": "R-0001", "reason": "why"}
    assert labs["rita"].report("joints", pdf, issue=True, **revision).revision == 2
    assert "drafted_by='tom'" in pdf.read_text()


def test_a_command_issues_nothing_in_a_technicians_name(cli, labs, pdf, monkeypatch):
    monkeypatch.setenv("LABDB_USER", "tom")
    assert "takes the role of researcher" in cli("report", "joints", "--issue", "--output", pdf).err
    assert labs["ada"].reports.list().empty
