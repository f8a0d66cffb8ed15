import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { serve } from "../../scripts/static-server.mjs";
import { launchFirefox } from "../../scripts/browsers.mjs";
import { ROOT, SCRATCH, assertSameReport, commandLine, hubble } from "./support/files.mjs";

async function until(check, what) {
  for (let tries = 0; !(await check()); tries++) {
    assert.ok(tries < 1200, `gave up waiting for ${what}`);
    await sleep(100);
  }
}

const ready = (page) =>
  until(() => page.evaluate(() => document.body.dataset.state === "ready"), "the page");

async function inFreshFirefox(address, downloads, visit) {
  const browser = await launchFirefox(downloads);
  try {
    const page = await browser.newPage();
    await page.setViewport({ width: 1360, height: 900 });
    await page.goto(address);
    return await visit(page);
  } finally {
    await browser.close();
  }
}

/** The report and the triangle, before and after a prior is moved. */
async function observe(page) {
  const now = async () => {
    await ready(page);
    return page.evaluate(async () => [
      JSON.stringify(await window.chainmix.report()),
      document.querySelector("#triangle").toDataURL(),
    ]);
  };
  const before = await now();
  await page.evaluate(() =>
    Object.assign(document.querySelector("[data-prior-for=lcdm]"), { value: 0.8 }).dispatchEvent(
      new Event("input"),
    ),
  );
  return [before, await now()];
}

test("Firefox reads files as the command line does, and its saved pages open with no server", async () => {
  const downloads = join(SCRATCH, "firefox");
  mkdirSync(downloads);
  const saved = () =>
    readdirSync(downloads).filter(
      (name) =>
        name.endsWith(".html") &&
        readFileSync(join(downloads, name), "latin1").trimEnd().endsWith("</html>"),
    );
  const { url, server } = await serve(join(ROOT, "dist"), { prefix: "/some/folder/" });
  const original = await inFreshFirefox(url, downloads, async (page) => {
    const files = hubble("bao_bbn_h0", "ede", "lcdm");
    await (await page.$("#files")).uploadFile(...files);
    await ready(page);
    assertSameReport(
      JSON.parse(await page.evaluate(async () => JSON.stringify(await window.chainmix.report()))),
      commandLine(...files),
    );
    await page.goto("about:blank");
    await page.goto(`${url}#share?example=hubble`);
    for (const [count, id] of ["#save-page-samples", "#save-page-results"].entries()) {
      await ready(page);
      await page.click(id);
      await until(() => saved().length > count, "a download");
    }
    await page.click(".tabs a");
    return observe(page);
  }).finally(() => server.close().closeAllConnections());
  assert.notDeepEqual(original[0], original[1]);
  for (const name of saved()) {
    assert.deepEqual(
      await inFreshFirefox(pathToFileURL(join(downloads, name)).href, downloads, observe),
      original,
    );
  }
});
