"""The daemon's page in headless Chromium."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from rig.waiting import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def start_chromium(profile):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in [*FLAGS, f"--user-data-dir={profile}"] + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    """Elements are named by CSS selectors, and waited for."""

    def __init__(self, browser, daemon, phone=False, dark=True):
        self.browser, self._phone = browser, phone
        width, height = (390, 844) if phone else (1280, 800)
        self._emulate("setDeviceMetricsOverride", width=width, height=height, mobile=phone,
                      deviceScaleFactor=1)
        self._emulate("setTouchEmulationEnabled", enabled=phone)
        self._emulate("setEmulatedMedia", features=[
            {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}])
        browser.get(f"http://127.0.0.1:{daemon.web_port}/")
        self.wait_text("#state", "Running")

    def _emulate(self, command, **parameters):
        self.browser.execute_cdp_cmd(f"Emulation.{command}", parameters)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def find(self, selector):
        return wait_until(lambda: self.all(selector), selector)[0]

    def each(self, selector, expression):
        """A JavaScript expression's value for each element `e` that is there now."""
        script = f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})"
        return self.browser.execute_script(script, selector)

    def wait_text(self, selector, text):
        def texts():
            return self.each(selector, "e.value || e.textContent")

        wait_until(lambda: any(text in one for one in texts()), lambda: f"{text!r} in {texts()}")

    def box(self, selector):
        self.find(selector)
        return self.each(selector, "e.getBoundingClientRect().toJSON()")[0]

    def centre(self, selector):
        box = self.box(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, dx=0, dy=0, clicks=1):
        """By finger on a phone and else by mouse. Without a distance it is a tap."""
        shares = (0.25, 0.5, 1) if dx or dy else ()
        path = [(start[0] + dx * share, start[1] + dy * share) for share in (0, *shares)]
        for click in range(1, clicks + 1):
            self._point("touchStart", "mousePressed", path[0], click)
            for place in path[1:]:
                self._point("touchMove", "mouseMoved", place, click)
            self._point("touchEnd", "mouseReleased", path[-1], click)

    def _point(self, touch, mouse, place, click):
        point = {"x": place[0], "y": place[1]}
        if self._phone:
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {
                "type": touch, "touchPoints": [] if touch == "touchEnd" else [point]})
        else:
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {
                "type": mouse, **point, "button": "left", "clickCount": click,
                "buttons": int(mouse != "mouseReleased")})

    def faults(self):
        """Script errors and policy violations since the last call; not failed requests."""
        return [entry["message"] for entry in self.browser.get_log("browser")
                if entry["source"] != "network"]
