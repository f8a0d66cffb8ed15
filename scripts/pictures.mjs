// Makes the pictures of docs/guide.md anew, from the example's chains. After scripts/build:
//   source scripts/environment.sh && node scripts/pictures.mjs
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launchChromium } from "./browsers.mjs";
import { serve } from "./static-server.mjs";

const CHAINMIX = process.env.CHAINMIX ?? "target/release/chainmix";
/** With a palette, a picture takes a third of the room. */
const TO_PALETTE = `import sys; from PIL import Image
Image.open(sys.argv[1]).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2).save(sys.argv[2], optimize=True)`;

const scratch = mkdtempSync(join(tmpdir(), "chainmix-"));
const chains = join(scratch, "bao_bbn");
execFileSync("python3", ["-m", "zipfile", "-e", "examples/hubble.zip", scratch]);
const { url, server } = await serve("dist");
const browser = await launchChromium();

/** @param {RegExp} pattern The files to drop. */
async function pageWith(pattern) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 860 } });
  page.setDefaultTimeout(120_000);
  await page.goto(url);
  await page.locator(".start").waitFor();
  const names = readdirSync(chains).filter((name) => pattern.test(name));
  const paths = names.map((name) => join(chains, name));
  await page.setInputFiles("#files", paths);
  await page.locator("body[data-state=ready]").waitFor();
  return page;
}

try {
  await (await pageWith(/./)).screenshot({ path: join(scratch, "answer.png") });
  const card = (await pageWith(/cdm.*txt/)).locator("article").last();
  await card.screenshot({ path: join(scratch, "mark.png") });
  const triangle = join(scratch, "triangle");
  execFileSync(CHAINMIX, [chains, "--params=H0,omegam,w", `--triangle=${triangle}.pdf`]);
  execFileSync("pdftoppm", ["-png", "-singlefile", "-r", "90", `${triangle}.pdf`, triangle]);
  for (const name of ["answer.png", "mark.png", "triangle.png"]) {
    execFileSync("python3", ["-c", TO_PALETTE, join(scratch, name), join("docs/guide", name)]);
  }
} finally {
  await browser.close();
  server.close();
  rmSync(scratch, { recursive: true });
}
