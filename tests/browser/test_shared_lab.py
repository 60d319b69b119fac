"""A lab with accounts: two dashboard processes on one PostgreSQL, which these tests may stop."""

import re
from contextlib import closing, suppress
from dataclasses import dataclass

import httpx
import psycopg
import pytest
from playwright.sync_api import Error as PlaywrightError
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

import labdb
from labdb.db.cluster import Cluster
from labdb.db.database import Database
from labdb.workflows import backups, studies
from labdb.workflows.accounts import managing, signing_in
from labdb.workflows.database import open_database
from tests.accounts.people import OTHER_PASSWORD, PASSWORD, RESULTS, add_people, hashing_cheaply, sign_in
from tests.accounts.provider import CLIENT_SECRET, Provider, new_key, running_provider
from tests.browser.driving import Dashboards, Site, running_dashboards
from tests.postgres import reachable_folder


@dataclass
class SharedLab:
    cluster: Cluster
    database: Database
    provider: Provider
    first: Dashboards
    second: Dashboards


@pytest.fixture(scope="module")
def shared(browser, copy_new_home):
    with reachable_folder() as folder, running_provider() as provider, hashing_cheaply():
        copy_new_home(folder / "home")
        cluster = Cluster(folder / "home")
        url = cluster.start()
        with closing(open_database(url)) as database:
            add_people(database)
            (folder / "results.csv").write_text(RESULTS)
            for study in ("joints", "finished"):
                labdb.Lab(database).import_file(folder / "results.csv", study)
            with (
                running_dashboards(url, folder, **provider.variables) as first,
                running_dashboards(url, folder) as second,
            ):
                yield SharedLab(cluster, database, provider, first, second)


@pytest.fixture(scope="module")
def tab(browser, shared):
    """One for all tests: Chromium takes several times as long over pages that it has not compiled yet."""
    with Site.in_window(browser, shared.first, also_asked=(shared.second.url, shared.provider.url)) as site:
        yield site


@pytest.fixture
def site(tab, shared):
    with shared.first.without_failures(), shared.second.without_failures():
        yield tab
    for page in tab.page.context.pages[1:]:
        page.close()
    tab.page.goto("about:blank")
    tab.page.context.clear_cookies()


@pytest.fixture
def become(site, shared):
    """Signs in without the form. A tab that is open keeps the sign-in that it connected with."""

    def set_cookie(name):
        cookie = {"name": "labdb", "value": sign_in(shared.database, name), "url": shared.first.url}
        site.page.context.add_cookies([cookie])

    return set_cookie


def another_tab(site, dashboards):
    return Site(site.page.context.new_page(), dashboards)


def offers(site, *names):
    """Those of the buttons, links and views that the page has."""
    page = site.page
    controls = page.get_by_role("button").or_(page.get_by_role("link")).or_(page.get_by_role("radio"))
    texts = controls.locator("visible=true").all_inner_texts()
    return [name for name in names if any(re.search(rf"(^|\s){name}$", text.strip()) for text in texts)]


def tools(site):
    site.page.get_by_test_id("stTopNavSection").filter(has_text="Tools").locator("visible=true").click()
    entries = site.page.get_by_test_id("stTopNavDropdownLink")
    expect(entries.filter(has_text="Calculators")).to_be_visible()
    for_everyone = ("Calculators", "Manual", "Material lots", "Equipment")
    found = offers(site, "Upload") + [name for name in entries.all_inner_texts() if name not in for_everyone]
    site.page.keyboard.press("Escape")
    return found


def is_asked_to_sign_in(site):
    expect(site.page.get_by_role("button", name="Sign in")).to_be_visible()


def test_a_viewer_follows_a_shared_link_looks_and_downloads(site, shared):
    site.sign_in("vera", PASSWORD, "specimen?study=joints&specimen=A2")
    assert site.address == {"study": ["joints"], "specimen": ["A2"]}
    assert offers(site, "Original file", "Correct a value", "Exclude", "Attach a photo") == ["Original file"]
    assert tools(site) == []
    with site.page.expect_download() as started:
        site.click("Original file")
    assert started.value.path().read_text() == RESULTS
    assert httpx.get(started.value.url, trust_env=False).status_code == 401
    assert site.page.request.get(started.value.url).headers["cache-control"] == "no-store"

    site.turn_to("study", study="joints", view="imports")
    site.sees("Import 1")
    assert offers(site, "History", "Settings", "Add results", "Undo import 1") == ["History"]
    site.turn_to("sql", query="SELECT 1")
    site.sees("This takes the role of researcher")

    [cookie] = [each for each in site.page.context.cookies() if each["name"] == "labdb"]
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")
    site.turn_to("sign-out")
    site.click("Sign out now")
    is_asked_to_sign_in(site)
    assert httpx.get(shared.first.url, cookies={"labdb": cookie["value"]}, trust_env=False).status_code == 303
    assert not {PASSWORD, cookie["value"]} & set(
        re.findall(f"{PASSWORD}|[\\w-]+", shared.first.log.read_text())
    )


def test_a_technician_imports_and_the_other_process_shows_it(site, become, shared, write):
    become("tom")
    site.open("upload", study="joints")
    other = another_tab(site, shared.second)
    other.open("study", study="joints", view="settings")
    assert (tools(other), offers(other, "Move", "Lock the study")) == (["Upload"], ["Move"])

    site.upload(write("specimen,series,failure load [kN]\nC1,c,30\n"))
    site.click("Import 1 row")
    site.sees("See the study")
    other.click("Imports", "radio")
    other.sees("1 row · tom")


def test_a_researcher_queries_and_locks_and_only_an_administrator_unlocks(site, become):
    become("rita")
    site.open("sql", query="SELECT count(*) AS n FROM study.finished")
    site.run_query()
    assert (site.grid(), tools(site)) == ([["n"], ["6"]], ["Upload", "SQL"])
    site.turn_to("account")
    site.click("Make a new login")
    with psycopg.connect(site.page.get_by_test_id("stCode").inner_text().strip()) as hers:
        assert hers.execute("SELECT current_user::text").fetchone()[0].endswith("rita")
    site.turn_to("study", study="finished", view="settings")
    site.click("Lock the study")
    site.sees("The study is locked")
    assert offers(site, "Unlock the study", "Move", "Add results") == []

    become("ada")
    site.open("study", study="finished", view="settings")
    assert tools(site) == ["Upload", "SQL", "Accounts"]
    site.fill("Why it is unlocked", "a late result")
    site.click("Unlock the study")
    site.sees("The study is unlocked")


def test_a_report_is_approved_issued_and_revised_and_outlasts_a_restore(
    site, become, shared, write, tmp_path
):
    def open_as(name, **address):
        become(name)
        site.open("report", study="reported", **address)

    def issue():
        site.click("Issue")
        site.click("Issue it")

    lab = labdb.Lab(shared.database)
    lab.import_file(write(RESULTS), "reported")
    open_as("rita", customer="Acme")
    site.click("Store the draft")
    site.sees("Not approved")
    assert offers(site, "Approve") == []
    open_as("ada")
    site.click("Approve")
    issue()
    site.sees("Issued report R-0001, revision 1, approved by ada")
    first = site.download("R-0001, revision 1 (PDF)")

    site.turn_to("specimen", study="reported", specimen="A1")
    site.click("Correct a value")
    site.choose("Column", "failure load [N]")
    site.fill("New value", "10500")
    site.fill("Reason", "misread")
    site.click("Save the correction")
    site.turn_to("study", study="reported", view="history")
    site.sees("The data have changed since report R-0001 was issued")
    site.click("See the issued reports", "link")
    site.click("Revise", "link")
    site.fill("Why it is revised", "A load was misread")
    site.click("Store the draft")
    issue()
    site.sees("Superseded")
    assert site.download("R-0001, revision 1 (PDF)") == first
    assert lab.reports.list()["customer"].tolist() == ["Acme", "Acme"]

    site.leave()  # The restore ends the sign-in, and the page would then load itself again.
    lab.backup(tmp_path / "lab.zip")
    backups.restore(shared.database, tmp_path / "lab.zip", replace=True)
    open_as("rita")
    assert site.download("R-0001, revision 1 (PDF)") == first


def test_an_administrator_adds_an_account_and_disables_it_under_an_open_dialog(site, become, shared):
    become("ada")
    site.open("accounts")
    site.click("Add an account")
    dialog = site.page.get_by_role("dialog")
    for label, text in {"Name": "nina", "Password": PASSWORD, "Password again": PASSWORD}.items():
        dialog.get_by_label(label, exact=True).fill(text)
    dialog.get_by_text("technician", exact=True).click()
    site.click("Add it")
    site.sees("Added nina")
    assert site.address["account"] == ["nina"]

    become("nina")
    hers = another_tab(site, shared.first)
    hers.open("specimen", study="joints", specimen="A1")
    hers.click("Exclude")
    site.click("Disable")
    is_asked_to_sign_in(hers)
    assert hers.address["next"] == ["/specimen?study=joints&specimen=A1"]


def test_a_click_after_the_sign_in_has_ended_does_nothing(site, become, shared):
    managing.add(shared.database, "otto", "technician", PASSWORD)
    become("otto")
    site.open("specimen", study="joints", specimen="A3")
    site.click("Exclude")
    site.fill("Reason", "too late")
    managing.set_password(shared.database, "otto", OTHER_PASSWORD)
    # In one step, since the tab may have been sent away already.
    with suppress(PlaywrightError):
        site.page.get_by_role("button", name="Exclude it").evaluate_all("all => all[0]?.click()")
    is_asked_to_sign_in(site)
    assert set(studies.study_table(shared.database, "joints").frame["status"]) == {"valid"}

    site.sign_in("otto", OTHER_PASSWORD, "account")
    typed = {"Current password": OTHER_PASSWORD, "New password": PASSWORD, "New password again": PASSWORD}
    for label, text in typed.items():
        site.page.get_by_label(label, exact=True).fill(text)
    site.click("Change the password")
    is_asked_to_sign_in(site)
    assert sign_in(shared.database, "otto", PASSWORD)


def test_single_sign_on(site, shared):
    managing.add(shared.database, "sam", "viewer", None, "sam@lab.example")
    provider, sam = shared.provider, {"sub": "4711", "email": "sam@lab.example", "email_verified": True}
    site.page.goto(f"{shared.first.url}/study?study=finished")
    provider.claims = {**sam, "email_verified": False}
    site.page.get_by_role("link", name="Use single sign-on").click()
    site.sees("give them this subject: 4711")
    provider.claims = sam
    site.page.get_by_role("link", name="Use single sign-on").click()
    site.sees("6 of 6 rows")
    site.settle()
    assert site.address["study"] == ["finished"]
    assert offers(site, "sam") == ["sam"]
    assert not [each for each in site.page.context.cookies() if "streamlit_user" in each["name"]]


def test_a_token_that_is_not_for_labdb_stale_or_forged_is_refused(shared):
    managing.add(shared.database, "kim", "viewer", None, subject="4712")
    provider, kim = shared.provider, {"sub": "4712"}
    for claims, key in [
        ({**kim, "aud": "another program"}, provider.key),
        ({**kim, "exp": 1}, provider.key),
        (kim, new_key()),
    ]:
        provider.claims, provider.signing_key = claims, key
        with httpx.Client(base_url=shared.first.url, follow_redirects=True, trust_env=False) as client:
            assert "did not go through" in client.get("/single-sign-on").text
            assert "labdb" not in client.cookies
    provider.signing_key = provider.key
    assert CLIENT_SECRET not in shared.first.log.read_text()


def test_the_gate_and_the_form(shared):
    with httpx.Client(base_url=shared.second.url, trust_env=False) as client:
        assert client.put("/_stcore/upload_file/session/file").status_code == 401
        assert client.get("/_stcore/metrics").status_code == 401
        assert client.get("/sign-in", headers={"Host": "rebound.example"}).status_code == 403
        assert client.post("/sign-in", content=b"x" * 100_000).status_code == 413
        filled = {"name": "vera", "password": PASSWORD}
        assert client.post("/sign-in", data=filled).status_code == 403
        assert client.post("/sign-in", data={**filled, "key": "guessed"}).status_code == 403
        filled["key"] = client.cookies["labdb-form"]
        assert client.post("/sign-in", data=filled, headers={"Origin": shared.first.url}).status_code == 403
        assert "<b>" not in client.post("/sign-in", data={**filled, "name": '"><b>'}).text
        assert "labdb" not in client.cookies
        assert client.post("/sign-in", data={**filled, "next": shared.first.url}).headers["location"] == "/"
        for wanted in ("//localhost", "/\\localhost", "/\t/localhost"):
            assert client.get("/sign-in", params={"next": wanted}).headers["location"] == "/"


def test_a_socket_passes_nothing_on_without_a_sign_in(shared):
    def socket(token, origin=shared.second.url):
        address = f"{shared.second.url.replace('http', 'ws')}/_stcore/stream"
        return connect(address, origin=origin, additional_headers={"Cookie": f"labdb={token}"}, proxy=None)

    def answers(opened):
        with suppress(ConnectionClosed):
            opened.send(BackMsg(rerun_script={}).SerializeToString())
        kinds = []
        with suppress(ConnectionClosed):
            while "script_finished" not in kinds:
                kinds.append(ForwardMsg.FromString(opened.recv(timeout=60)).WhichOneof("type"))
        return kinds

    token = sign_in(shared.database, "vera")
    with pytest.raises(InvalidStatus, match="403"), socket(token, origin=shared.first.url):
        pass
    with socket(token) as running, socket(token) as waiting:
        assert "delta" in answers(running)
        signing_in.sign_out(shared.database, token)
        assert answers(waiting) == ["auth_redirect"]
    with socket(token) as late:
        assert answers(late) == ["auth_redirect"]


def test_the_database_restarts_under_running_dashboards(site, become, shared):
    def health():
        answer = httpx.get(f"{shared.first.url}/health", trust_env=False)
        return answer.status_code, answer.json()["status"]

    become("vera")
    site.open("study", study="finished")
    assert health() == (200, "ok")
    shared.cluster.stop()
    try:
        site.page.get_by_role("radio", name="Imports").click()
        site.sees("labdb cannot reach its database")
        fresh = another_tab(site, shared.second)
        fresh.page.goto(f"{shared.second.url}/study?study=finished")
        fresh.sees("labdb cannot reach its database")
        assert health() == (503, "database_unreachable")
    finally:
        shared.cluster.start()
    site.sees("Import 2")
    fresh.sees("6 of 6 rows")
    assert health() == (200, "ok")
    assert re.findall("The database is (away|back)", shared.first.log.read_text()) == ["away", "back"]
