"""Uses reports in headless Chromium as a reader would: browse_report.py FOLDER.

The folder holds the pages and tables that tests/cli/report.bats makes.
"""

import csv
import json
import shutil
import sys
import xml.etree.ElementTree as ElementTree
from collections import Counter
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

FOLDER = Path(sys.argv[1]).resolve()
MARKUP = "</script><img src=x onerror=alert(1)>"


def start_browser():
    options = webdriver.ChromeOptions()
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--window-size=1280,900")
    options.add_experimental_option("prefs", {"download.default_directory": str(FOLDER)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def find(selector):
    element = browser.find_element(By.CSS_SELECTOR, selector)
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
    return element


def texts(selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
    return browser.execute_script(script, selector)


def table(name):
    with open(FOLDER / name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def search(words):
    find("#search").clear()
    find("#search").send_keys(words)


def open_page(name):
    browser.get_log("performance")
    browser.get((FOLDER / name).as_uri())


def is_whole(drawing):
    return drawing.exists() and drawing.read_bytes().rstrip().endswith(b"</svg>")


def assert_sound():
    """No console message, no request beyond the page, and no number that failed."""
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
        and event["params"]["documentURL"] == browser.current_url
    }
    assert {url for url in asked if not url.startswith("data:")} == {browser.current_url}, asked
    drawn = find("main").get_attribute("outerHTML")
    assert not any(word in drawn for word in ("NaN", "undefined", "Infinity", "[object"))
    assert texts("#map svg") and texts("#matrix svg") and texts("#sizes svg")


def check_figures_against_score():
    open_page("full.html")
    scores = {row["measure"]: row for row in table("scores.tsv")}
    for row, key in ((5, "modularity"), (7, "ami")):
        shown = texts(f"#scores tbody tr:nth-child({row}) td")
        assert shown[:2] == [f"{float(scores[key][column]):#.3g}" for column in ("k=4", "k=16")]
    find("#views label:nth-of-type(2)").click()
    find("#more").click()
    clusters = table("clusters.tsv")
    assert texts("#clusters tbody th") == [row["cluster"] for row in clusters]
    assert texts("#clusters td:nth-child(3)") == [row["size"] for row in clusters]
    assert texts("#clusters td:nth-child(5)") == [row["cut"] for row in clusters]
    find("#clusters thead th:nth-child(7) button").click()
    leakiest = max(clusters, key=lambda row: float(row["conductance"]))
    assert texts("#clusters tbody th")[0] == leakiest["cluster"]


def check_choosing_and_searching():
    levels = {row["node"]: row["k=16"] for row in table("levels.tsv")}
    with open(FOLDER / "graph.txt", encoding="utf-8") as file:
        arcs = [arc for a, b in map(str.split, file) for arc in ((a, b), (b, a))]
    inside = Counter(a for a, b in arcs if levels[a] == levels[b] == "3")
    between = Counter(levels[b] for a, b in arcs if levels[a] == "3" != levels[b])
    find('#map [role="button"][data-rank="3"]').click()
    assert find("#detail h3").text == "Cluster 3"
    central = min(inside, key=lambda node: (-inside[node], int(node)))
    assert texts("#detail ol:nth-of-type(2) li:first-child span") == [central, str(inside[central])]
    nearest, weight = between.most_common(1)[0]
    assert texts("#detail ol:last-of-type li:first-child span") == [
        f"Cluster {nearest}",
        str(weight),
    ]
    browser.switch_to.active_element.send_keys(Keys.ARROW_RIGHT)
    assert find("#detail h3").text == "Cluster 4"
    search("777")
    assert texts("#clusters tbody th") == [levels["777"]]
    assert find("#detail h3").text == f"Cluster {levels['777']}"


def check_comparison_and_saving():
    Select(find("#flow-to")).select_by_visible_text("k=16")
    shared = Counter((row["k=4"], row["k=16"]) for row in table("levels.tsv"))
    ribbons = texts("#flow path title")
    assert all(f"{a} → {b}: {count} nodes" in ribbons for (a, b), count in shared.items())
    assert "k = 16" in texts("#resolution text")
    for figure in ("map", "dendrogram"):
        find(f"#{figure} figcaption button").click()
        saved = FOLDER / f"{figure}.svg"
        WebDriverWait(browser, 120, 0.02).until(lambda _, saved=saved: is_whole(saved))
        assert ElementTree.parse(saved).getroot().tag == "{http://www.w3.org/2000/svg}svg"
    assert "Height of the merge" in saved.read_text(encoding="utf-8")
    assert_sound()


def check_levels():
    levels = table("levels.tsv")
    sizes = Counter(row["k=16"] for row in levels)
    parents = {row["k=16"]: row["k=4"] for row in levels}
    script = """return [...document.querySelectorAll("#levels g > title")].map((title) =>
        [title.textContent, title.nextSibling.getBBox().x, title.nextSibling.getBBox().width])"""
    boxes = {title.split(":")[0]: box for title, *box in browser.execute_script(script)}
    for cluster, parent in parents.items():
        left, width = boxes[f"k=16, cluster {cluster}"]
        start, room = boxes[f"k=4, cluster {parent}"]
        assert start - 0.1 < left < left + width < start + room + 0.1
        assert f"k=16, cluster {cluster}: {sizes[cluster]} nodes" in texts("#levels title")
    find("#levels svg > g:last-of-type").click()
    assert find("#detail h3").text == "Cluster 15"
    find("#detail ol button").click()
    assert find("#detail h3").text == f"Cluster {parents['15']}"
    assert "Cluster 15" in texts("#detail ol:first-of-type button")
    open_page("overlap.html")
    assert not texts("#levels svg")


def kind_columns(name):
    open_page(name)
    assert_sound()
    return texts("#clusters td:nth-child(n + 9)")


def check_kinds():
    assert kind_columns("directed.html") == ["7", "2", "2", "7"]
    assert len(texts("#map polyline")) == 9
    assert len(texts("#matrix path")) == 4 and "Sources, by cluster" in texts("#matrix text")
    find("#map figcaption button:last-child").click()
    script = """const tip = document.querySelector("#map polyline").points[1];
        return [...document.querySelectorAll("#map circle[role]")].map(({ cx, cy }) =>
            Math.hypot(cx.baseVal.value - tip.x, cy.baseVal.value - tip.y))"""
    from_first, from_second = browser.execute_script(script)
    assert from_second < from_first
    assert kind_columns("signed.html") == ["1", "9", "0", "9"]
    assert len(texts("#map line[stroke-dasharray]")) == 4
    assert len(texts('#matrix path[fill^="hsl"]')) == 4
    assert kind_columns("modes.html") == ["2", "1", "1", "2"]
    assert kind_columns("layers.html") == []
    shares = {"0 in x: 60%", "1 in x: 40%", "0 in <b>: 0%", "1 in <b>: 25%", "All in <b>: 25%"}
    assert shares < set(texts("#layers title"))
    assert kind_columns("copies.html") == []
    assert {"0 in x: 3", "1 in <b>: 3", "All in x: 6"} < set(texts("#layers title"))


def check_names_stay_text():
    open_page("markup.html")
    assert find("h1").text == MARKUP
    search("onerror")
    assert MARKUP in texts("#clusters td.names")[0]
    assert MARKUP in texts("#detail li span")
    assert MARKUP in texts("#map title")
    search("shown as")
    assert texts("#clusters td.names") == ["<b>shown as</b> &amp;"]
    assert texts("img, b") == []
    assert_sound()


def check_findings():
    open_page("poor.html")
    findings = texts("#findings strong")
    assert {"Disconnected clusters", "One giant cluster", "Mostly singletons"} <= set(findings)
    assert_sound()


def check_overlaps():
    open_page("overlap.html")
    search("c")
    assert sorted(texts("#clusters tbody th")) == ["left", "right"]
    assert "The truth covers a part of the graph" in texts("#findings strong")
    assert_sound()


def check_crowded_page():
    open_page("crowded.html")
    omissions = " ".join(texts("#omissions li"))
    assert "Of 9 partitions" in omissions and "The search knows" in omissions
    assert_sound()


def check_narrow_screen():
    size = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    for name in ("full.html", "layers.html", "markup.html", "lone.html", "edgeless.html"):
        open_page(name)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
        assert_sound()


with start_browser() as browser:
    check_figures_against_score()
    check_choosing_and_searching()
    check_comparison_and_saving()
    check_levels()
    check_kinds()
    check_names_stay_text()
    check_findings()
    check_overlaps()
    check_crowded_page()
    check_narrow_screen()
