"""A playground of the test's own, and a headless Chromium that drives it."""

import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest
from helpers.waiting import PATIENCE
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server"
)


@contextmanager
def serving(*arguments):
    """Gives the address of `p4interp playground`, which must stop quietly on Ctrl-C."""
    command = [sys.executable, "-m", "p4interp", "playground", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())
            assert address, server.stderr.read()
            yield address[0]
            server.send_signal(signal.SIGINT)
            assert server.communicate(timeout=PATIENCE) == ("", "")
            assert server.returncode == 0
        finally:
            server.kill()


def request(url, path, body=None, **headers):
    """The response, with its content as `body`. A dictionary is posted as JSON."""
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)) as connection:
        data = json.dumps(body) if isinstance(body, dict) else body
        headers = {"Content-Type": "application/json"} | headers
        connection.request("GET" if body is None else "POST", path, data, headers)
        response = connection.getresponse()
        response.body = response.read()
        return response


def ask(url, job, **body):
    return json.loads(request(url, f"/api/{job}", body or None).body)


def codes(answer):
    return [finding["code"] for finding in answer["findings"]]


@contextmanager
def chromium(downloads):
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not browser or not driver:
        pytest.skip("Chromium or its driver is missing: run tests/install-system-packages")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in _FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    preferences = {
        "download.default_directory": str(downloads),
        "profile.default_content_setting_values.automatic_downloads": 1,
    }
    options.add_experimental_option("prefs", preferences)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


class Page:
    """The playground as a user works it."""

    def __init__(self, driver, url, size=(1366, 768)):
        self.driver = driver
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        forget = {"origin": url.rstrip("/"), "storageTypes": "local_storage"}
        driver.execute_cdp_cmd("Storage.clearDataForOrigin", forget)
        driver.get(url)

    def find(self, selector):
        return self.until(lambda: self.all(selector), selector)[0]

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return [" ".join(each.split()) for each in self.driver.execute_script(script, selector)]

    def until(self, condition, what=""):
        wait = WebDriverWait(self.driver, PATIENCE, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: condition(), what)

    def sees(self, selector, text):
        self.until(lambda: any(text in each for each in self.texts(selector)), (selector, text))

    def settle(self):
        """Waits for the trace and all three checks."""
        self.find(".run:not(.outdated) #steps li")
        self.until(lambda: not self.all(".check.running"))

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)

    def send(self, packet):
        self.find("#packet").clear()
        self.find("#packet").send_keys(packet)
        self.find("#send").click()

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def edit(self, old, new):
        """Selects the first `old` in the editor, and types `new` over it."""
        script = """
            const [editor] = monaco.editor.getEditors();
            const { range } = editor.getModel().findMatches(arguments[0], false, false, true)[0];
            editor.setSelection(range);
            editor.revealRangeInCenter(range);
            editor.focus();
        """
        self.driver.execute_script(script, old)
        self.driver.execute_cdp_cmd("Input.insertText", {"text": new})

    def editor_text(self):
        return self.driver.execute_script("return monaco.editor.getEditors()[0].getValue()")

    def lit_line(self):
        script = """
            const model = monaco.editor.getEditors()[0].getModel();
            const lit = model.getAllDecorations().find((d) => d.options.className === "lit-line");
            return lit ? model.getLineContent(lit.range.startLineNumber).trim() : null;
        """
        return self.driver.execute_script(script)
