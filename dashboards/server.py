"""Serve the dashboards. Streamlit's own defaults would listen everywhere, report usage and show tracebacks."""

import gc
import logging
import os
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import streamlit as st
from altair.utils.schemapi import disable_debug_mode
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware

from labdb.core.errors import DatabaseError
from labdb.core.limits import MAX_FILE_BYTES
from labdb.reporting import theme
from labdb.workflows import browser, lab_key, serving
from labdb.workflows.serving import Site

from .app import main, show_failure
from .parts import download_failures
from .parts.connection import shared_database
from .web import health, key_link, plain_pages, sign_in
from .web.back_button import BackButton
from .web.gate import Gate
from .web.visits import Visits, log

_CONFIG = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "client.toolbarMode": "minimal",
    # A table's own download would hold rounded numbers and unguarded text. The pages offer proper ones.
    "client.disableDataExport": True,
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    # A full collection after every page would take as long as the page.
    "runner.postScriptGC": False,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": MAX_FILE_BYTES >> 20,
    "theme.base": "light",
    "theme.primaryColor": theme.PRIMARY,
    "theme.linkColor": theme.PRIMARY,
    "theme.textColor": theme.INK,
    "theme.secondaryBackgroundColor": "#F3F5F7",
    "theme.borderColor": "#D9DEE3",
    "theme.baseFontSize": 15,
    "theme.baseRadius": "0.4rem",
    "theme.headingFontSizes": ["1.9rem", "1.4rem", "1.15rem"],
    "theme.headingFontWeights": [600, 600, 600],
    "theme.metricValueFontSize": "1.6rem",
    "theme.paddingTop": "0.5rem",
    "theme.paddingBottom": "3rem",
    "theme.showWidgetBorder": True,
    "theme.chartCategoricalColors": theme.CATEGORY_COLOURS,
}


def serve(site: Site, *, open_browser: bool) -> None:
    """Returns when the server is told to stop."""
    for handler in logging.getLogger("labdb").handlers:
        handler.setFormatter(
            logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
        )
    config = {
        **_CONFIG,
        "server.address": site.host,
        "server.port": site.port,
        "server.corsAllowedOrigins": [site.url],
    }
    logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(download_failures.is_fault)
    disable_debug_mode()  # In which Altair validates each part of a chart as it is made.
    app = _app(site, open_browser)
    # Pages make many small objects, and each full collection would go through all the libraries' own.
    gc.freeze()
    gc.set_threshold(20_000)
    with suppress(KeyboardInterrupt):
        app.run(config=config)


def _app(site: Site, open_browser: bool) -> st.App:
    # Streamlit takes this setting from nowhere but a file or the environment.
    os.environ["STREAMLIT_SERVER_COOKIE_SECRET"] = secret = serving.cookie_secret(shared_database())
    visits = Visits(site, lab_key.key_of(shared_database()))
    routes = [*health.routes(visits), *key_link.routes(visits), *sign_in.routes(visits)]
    secrets = {}
    if site.provider:
        # It rests on private parts of Streamlit, whose changes must not stop a lab that does not use it.
        from .web import single_sign_on

        routes += single_sign_on.routes(visits)
        secrets = single_sign_on.streamlit_secrets(site, site.provider, secret)
    needs_key = lab_key.is_needed(shared_database(), site)

    @asynccontextmanager
    async def announcing(_: st.App) -> AsyncIterator[None]:
        stop = threading.Event()
        herald = threading.Thread(target=_announce, args=(visits, needs_key, open_browser, stop), daemon=True)
        herald.start()
        try:
            yield
        finally:
            stop.set()
            await run_in_threadpool(herald.join)  # It has a file with the key to remove.

    return st.App(
        main,
        secrets=secrets,
        lifespan=announcing,
        routes=routes,
        middleware=[Middleware(Gate, visits), Middleware(BackButton)],
        on_script_error=show_failure,
        exception_handlers={DatabaseError: lambda *_: plain_pages.database_away()},
    )


def _announce(visits: Visits, needs_key: bool, open_browser: bool, stop: threading.Event) -> None:
    """Give the address, and open it, as soon as these dashboards answer there."""
    site = visits.site
    while not ((listener := lab_key.Listener.at(site)) and listener.has(visits.key)):
        if stop.wait(0.1):
            return
    link = lab_key.link(site, visits.key) if needs_key else site.url
    news = f"labdb is at {link} (Ctrl-C stops the dashboards)"
    if needs_key:
        print(news, flush=True)  # Not to the log, which others may read.
    else:
        log.info(news)
    if open_browser:
        browser.open_privately(link, stop)
