// Finds and starts the browsers. As a command, it says by its exit code whether one is installed.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";

const CANDIDATES = {
  chromium: [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  ],
  firefox: ["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"],
  webkit: ["WebKitWebDriver"],
};

/** @param {keyof typeof CANDIDATES} name */
export function findBrowser(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const places = CANDIDATES[name].flatMap((file) =>
    file.startsWith("/") ? [file] : folders.map((folder) => join(folder, file)),
  );
  return process.env[name.toUpperCase()] ?? places.find(existsSync);
}

/** @param {string[]} flags */
export async function launchChromium(flags = []) {
  const { chromium } = await import("playwright-core");
  return chromium.launch({
    executablePath: findBrowser("chromium"),
    args: ["--disable-gpu", "--disable-quic", ...flags],
  });
}

/**
 * Firefox with a fresh profile.
 * @param {string} downloads The folder that it saves into.
 */
export async function launchFirefox(downloads) {
  const { default: puppeteer } = await import("puppeteer-core");
  const extraPrefsFirefox = {
    "browser.download.folderList": 2,
    "browser.download.dir": downloads,
    // Otherwise each profile marks what is read from a canvas in its own way.
    "privacy.baselineFingerprintingProtection": false,
  };
  return puppeteer.launch({
    browser: "firefox",
    executablePath: findBrowser("firefox"),
    extraPrefsFirefox,
  });
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  process.exit(findBrowser(/** @type {keyof typeof CANDIDATES} */ (process.argv[2])) ? 0 : 1);
}
