"""The report, in headless Chromium with no network."""

import os
import shutil

import networkx as nx
import pytest
from models import TOWN
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

import critedge
from critedge.cli import main

NAMES = ["<script>", "</script><img src=x onerror=alert(1)>", "a&amp;b", "$data", "<b>e</b>"]


@pytest.fixture(scope="module")
def browser():
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("this needs Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    for flag in "--headless", "--disable-gpu", "--window-size=1400,1000":
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium has no sandbox for root
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_network_conditions(offline=True, latency=0, throughput=0)
        yield browser


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
    return browser.execute_script(script, selector)


def failure_mark(browser):
    return browser.find_elements(
        "css selector", "#map .scatterlayer .point[style*='fill: rgb(0, 0, 0)']"
    )[0]


def test_a_weak_spot_changes_the_map_and_names_stay_text(browser, tmp_path):
    graph = nx.path_graph(NAMES)
    results = critedge.nx.critical_cut(graph, 1), critedge.nx.weak_spots(graph, 1, overlap=1)
    pos = {name: (x, x % 2) for x, name in enumerate(NAMES)}
    critedge.report(graph, results, tmp_path / "page.html", title="<i>", pos=pos)
    browser.get((tmp_path / "page.html").as_uri())
    assert texts(browser, "h1") == ["<i>"]
    assert "This is proven" in texts(browser, "#findings")[0]
    assert set(NAMES) <= set(texts(browser, "#map text"))
    assert not browser.find_elements("tag name", "img")

    before = failure_mark(browser).location
    browser.find_element("xpath", "//tr[td[starts-with(., '<script> --')]]").click()
    assert failure_mark(browser).location["x"] < before["x"]
    assert "1 node cut off" in texts(browser, "#map .legendtext")

    ActionChains(browser).move_to_element(failure_mark(browser)).perform()
    hover = WebDriverWait(browser, 10).until(lambda _: texts(browser, "#map .hovertext"))
    assert hover == [f"{NAMES[0]} -- {NAMES[1]}"]
    width = "const [a, b] = document.getElementById('map').layout.xaxis.range; return b - a"
    whole = browser.execute_script(width)
    browser.find_element("id", "closer").click()
    assert browser.execute_script(width) < whole
    assert browser.get_log("browser") == []


def test_the_command_reports_all_that_it_is_asked(browser, tmp_path, capsys):
    (tmp_path / "net.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    flags = [
        "--budget",
        "1",
        "--sources",
        "a",
        "--protect",
        "1",
        "--curve",
        "0",
        "1",
        "inf",
        "--certify",
        "--report",
    ]
    assert main([str(tmp_path / "net.csv"), *flags, str(tmp_path / "page.html")]) == 0
    assert "Protecting 1 edge" in capsys.readouterr().out
    browser.get((tmp_path / "page.html").as_uri())
    headings = ["The worst failure", "Protection", "Weak spots", "Loss against budget"]
    assert texts(browser, "h2") == headings
    assert len(browser.find_elements("css selector", "#curve .scatterlayer .point")) == 2
    browser.find_element("xpath", "//button[.='After']").click()
    assert {"2 nodes, short by 2", "protected link"} <= set(texts(browser, "#map .legendtext"))
    assert browser.get_log("browser") == []


def test_a_simulation_bottlenecks_and_plans_are_shown(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.inp").write_text(TOWN.format("tie town hub 100 300 120 0 CV"))

    def show(*flags):
        assert main(["town.inp", "--budget", "1", "--report", "page.html", *flags]) == 0
        browser.get((tmp_path / "page.html").as_uri())

    show("--simulate")
    assert texts(browser, "h2") == ["The worst failure", "In simulation", "Weak spots"]
    assert texts(browser, ".answer")[1].startswith("Losing pipe main cuts off 90 of 100 LPS")
    assert "bottleneck" in texts(browser, "#map .legendtext")
    show("--spend", "0", "2", "--build-within", "1.5")
    assert len(browser.find_elements("css selector", "#money .scatterlayer .point")) == 2
    browser.find_element("xpath", "//tr[td[starts-with(., 'new link')]]").click()
    assert "new link" in texts(browser, "#map .legendtext")
    assert browser.get_log("browser") == []


def test_what_is_no_result_is_refused(tmp_path):
    graph = nx.path_graph(3)
    with pytest.raises(ValueError, match="results must hold"):
        critedge.report(graph, critedge.nx.critical_edges(graph, 1), tmp_path / "page.html")
