// The help, and the site that scripts/serve puts together.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { serve } from "../../scripts/static-server.mjs";
import { assertSameReport, commandLine, hubble, ROOT, SCRATCH } from "./support/files.mjs";
import { download, freshPage, load, pageTest, report } from "./support/page.mjs";

async function openHelp(page) {
  const [help] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "Help" }).press("Enter"),
  ]);
  await help.getByRole("heading", { name: "A first analysis" }).waitFor();
  await help.waitForLoadState();
  const found = await help.evaluate(() => ({
    deadLinks: Array.from(document.links, (link) => link.getAttribute("href")).filter(
      (href) => !href.startsWith("https:") && !document.getElementById(href.slice(1)),
    ),
    pictures: Array.from(document.images, (image) => image.naturalWidth),
    isStyled: getComputedStyle(document.body).maxWidth !== "none",
    fits: document.documentElement.scrollWidth <= window.innerWidth,
  }));
  assert.deepEqual([found.deadLinks, found.isStyled, found.fits], [[], true, true]);
  return { help, pictures: found.pictures };
}

pageTest(
  "the site's help is the manual with its pictures, and fits a narrow screen",
  async (page) => {
    const { help, pictures } = await openHelp(page);
    assert.ok(pictures.length > 0 && pictures.every((width) => width > 0));
    await help.getByRole("heading", { name: "File formats" }).waitFor();
  },
  { viewport: { width: 380, height: 800 } },
);

pageTest("a saved page opens the guide offline", async (page, errors) => {
  await load(page, hubble("bao_bbn", "lcdm"));
  const saved = await freshPage(errors, { offline: true });
  await saved.goto(pathToFileURL(await download(page.locator("#save-html"))).href);
  const { help } = await openHelp(saved);
  await help.getByRole("heading", { name: "What to do about a mark" }).waitFor();
  await saved.context().close();
});

pageTest("the site of scripts/serve has the same files and gives the same report", async (page) => {
  const folder = join(SCRATCH, "site");
  const modules = join(process.env.CARGO_TARGET_DIR ?? "target", "wasm32-unknown-unknown/web");
  execFileSync("node", ["scripts/site.mjs", modules, folder], { cwd: ROOT });
  assert.deepEqual(readdirSync(folder), readdirSync(join(ROOT, "dist")));
  const { url, server } = await serve(folder);
  try {
    await page.goto(url);
    await page.locator(".start").waitFor();
    const files = hubble("bao_bbn", "lcdm", "wcdm");
    await load(page, files);
    assertSameReport(await report(page), commandLine(...files));
  } finally {
    server.close();
  }
});
