// WebKit, the engine of Safari.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { findBrowser, launchChromium, launchFirefox } from "../../scripts/browsers.mjs";
import { serve } from "../../scripts/static-server.mjs";
import { launchWebKit } from "../../scripts/webkit.mjs";
import {
  ROOT,
  SCRATCH,
  assertSameReport,
  commandLine,
  gaussianRun,
  hubble,
  write,
} from "./support/files.mjs";

/** Runs in the page: waits until it is final and has this element. */
async function shows(selector) {
  while (document.body.dataset.state === "working" || !document.querySelector(selector)) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

/** Runs in the page: presses the button with this id or name, and gives what it would download. */
function pressForFile(name) {
  const button = [...document.querySelectorAll("button")].find(
    (own) => own.id === name || own.textContent.startsWith(name),
  );
  const create = URL.createObjectURL;
  let contents;
  URL.createObjectURL = (blob) => create((contents = blob));
  return new Promise((resolve) => {
    HTMLAnchorElement.prototype.click = () => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.replace(/^.*base64,/, ""));
      reader.readAsDataURL(contents);
    };
    button.click();
  });
}

async function reportOf(page) {
  await page.evaluate(shows, "#answer");
  return JSON.parse(
    await page.evaluate(async () => JSON.stringify(await window.chainmix.report())),
  );
}

const skip = !findBrowser("webkit") && "WebKitWebDriver is missing";

describe("WebKit", { skip }, () => {
  const savedPages = [];
  let page, site, expected;
  const exported = async (name) => Buffer.from(await page.evaluate(pressForFile, name), "base64");
  async function show(view, selector) {
    await page.click(`a[href^="#${view}"]`);
    await page.evaluate(shows, selector);
  }
  async function open(address) {
    await page.goto("about:blank");
    await page.goto(address);
  }

  before(async () => {
    site = await serve(join(ROOT, "dist"), { prefix: "/some/folder/" });
    page = await launchWebKit();
  });

  after(async () => {
    site.server.close().closeAllConnections();
    await page?.close();
  });

  test("reads files as the command line does, and exports figures, tables and pages", async () => {
    const files = hubble("bao_bbn_h0", "ede", "lcdm");
    await open(site.url);
    await page.choose("#files", files);
    expected = commandLine(...files);
    assertSameReport(await reportOf(page), expected);

    await page.evaluate(() =>
      [...document.querySelectorAll("button")].find((own) => own.textContent === "Export").click(),
    );
    await page.evaluate(shows, ".menu > .contents");
    assert.match(String(await exported("PDF")), /^%PDF/);
    assert.match(String(await exported("SVG")), /<svg.*<path/s);
    assert.equal((await exported("PNG")).readUInt32BE(16), 2400);
    await show("constraints", "#table-constraints");
    assert.match(String(await exported("LaTeX")), /74\.0\s*\\pm\s*1\.4/);
    await show("share", "#save-page-results");
    for (const id of ["save-page-samples", "save-page-results"]) {
      savedPages.push(pathToFileURL(write(`${id}.html`, await exported(id))).href);
    }
  });

  test("a saved page gives one report from file:// in all three browsers", async () => {
    const others = [await launchChromium(), await launchFirefox(SCRATCH)];
    try {
      assert.equal(savedPages.length, 2);
      for (const address of savedPages) {
        await open(address);
        const found = await reportOf(page);
        assertSameReport(found, expected);
        for (const browser of others) {
          const other = await browser.newPage();
          await other.goto(address);
          assert.deepEqual(await reportOf(other), found);
          await other.close();
        }
      }
    } finally {
      await Promise.all(others.map((browser) => browser.close()));
    }
  });

  test("the one-file page reads files, brings back a removed run and saves", async () => {
    const files = [gaussianRun("webkit/a"), gaussianRun("webkit/b", { peak: 1, seed: 2 })].flat();
    await open(pathToFileURL(join(ROOT, "dist/chainmix.html")).href);
    await page.choose("#files", files);
    const found = await reportOf(page);
    assertSameReport(found, commandLine(...files));
    await page.click('[aria-label="Remove a"]');
    assert.equal((await reportOf(page)).datasets[0].models.length, 1);
    await page.click("#undo");
    assert.deepEqual(await reportOf(page), found);
    await show("share", "#save-file-samples");
    const file = write("webkit.chainmix", await exported("save-file-samples"));
    assertSameReport(commandLine(file, "--verify"), found);
  });
});
