// The built site in headless Chromium, served from a sub-folder.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { serve } from "../../../scripts/static-server.mjs";
import { launchChromium } from "../../../scripts/browsers.mjs";
import { ROOT, SCRATCH } from "./files.mjs";

export const site = {};
let browser;
let downloads = 0;

before(async () => {
  Object.assign(site, await serve(join(ROOT, "dist"), { prefix: "/some/folder/" }));
  browser = await launchChromium();
});

after(async () => {
  await browser.close();
  site.server.close();
});

/** A page in a fresh profile. Whatever it throws or logs as an error goes into `errors`. */
export async function freshPage(errors, { from = browser, ...options } = {}) {
  const context = await from.newContext({ viewport: { width: 1360, height: 900 }, ...options });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "console",
    (message) =>
      message.type() === "error" &&
      !/status of 404/.test(message.text()) &&
      errors.push(message.text()),
  );
  page.on("dialog", (dialog) => errors.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  return page;
}

/**
 * A test on the empty page, which fails if the page reports any error. With `flags`, it has a
 * browser of its own.
 */
export function pageTest(name, body, { skip, flags, ...options } = {}) {
  test(name, { skip }, async () => {
    const errors = [];
    const from = flags && (await launchChromium(flags));
    const page = await freshPage(errors, { from, ...options });
    try {
      await page.goto(site.url);
      await page.locator(".start").waitFor();
      await body(page, errors);
      assert.deepEqual(errors, []);
    } finally {
      await page.context().close();
      await from?.close();
    }
  });
}

export const ready = (page) => page.locator("body[data-state=ready]").waitFor();
export const settled = (page) => page.locator("body:not([data-state=working])").waitFor();
export const report = (page) => page.evaluate(() => window.chainmix.report());
export const picture = (page) =>
  page.evaluate(() => document.querySelector("#triangle").toDataURL());
export const card = (page, label) => page.locator(`article[aria-label^="${label},"]`).first();

export async function load(page, files) {
  await page.setInputFiles("#files", files);
  await settled(page);
}

export async function example(page) {
  await page.click("#example");
  await ready(page);
}

export async function show(page, view) {
  await page.getByRole("link", { name: view, exact: true }).click();
  await ready(page);
}

export async function type(locator, text) {
  await locator.fill(text);
  await locator.press("Enter");
}

/** Clicks, and gives the path of the file that is downloaded. */
export async function download(locator) {
  const [file] = await Promise.all([locator.page().waitForEvent("download"), locator.click()]);
  const path = join(SCRATCH, `${++downloads}-${file.suggestedFilename()}`);
  await file.saveAs(path);
  return path;
}

export function probabilities({ datasets }, index = 0) {
  return Object.fromEntries(datasets[index].models.map((model) => [model.name, model.probability]));
}

export function parameter({ datasets }, name) {
  return datasets[0].parameters.find((own) => own.name === name);
}
