import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import { hubble } from "./support/files.mjs";
import {
  card,
  download,
  example,
  load,
  pageTest,
  ready,
  show,
  site,
  type,
} from "./support/page.mjs";

const VIEWS = [
  "Triangle",
  "Marginals",
  "Constraints",
  "Evidence",
  "Tension",
  "Convergence",
  "Share",
];
const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

pageTest(
  "a whole visit exports everything and asks only for the site's own files",
  async (page) => {
    const requests = [];
    page.context().on("request", (request) => requests.push(request));
    await page.reload();
    await load(page, hubble("bao_bbn_h0", "ede", "lcdm"));
    const saved = async (name) =>
      readFileSync(await download(page.getByRole("button", { name }).first()));
    await page.getByRole("button", { name: "Export" }).click();
    await type(page.getByLabel("PNG width"), "1234");
    assert.equal((await saved("PNG")).readUInt32BE(16), 1234);
    assert.match(String(await saved("SVG")), /<svg.*<path/s);
    assert.match(String(await saved("PDF")), /^%PDF/);
    await show(page, "Constraints");
    assert.match(String(await saved(/^LaTeX/)), /74\.0\s*\\pm\s*1\.4/);
    assert.match(String(await saved(/^CSV/)), /74\.0/);
    assert.match(String(await saved(/^Markdown/)), /\|.*74\.0/);
    await show(page, "Share");
    assert.match(String(await saved("Methods")), /EDE/);
    assert.match(String(await saved("References")), /Paradiso/);
    assert.equal(JSON.parse(await saved("Report")).format, 1);
    const chain = await download(page.getByRole("button", { name: "Averaged chain" }));
    assert.match(String(execFileSync("python3", ["-m", "zipfile", "-l", chain])), /\.paramnames/);
    await download(page.locator("#save-html"));

    const sent = requests.filter((request) => !/^(blob|data):/.test(request.url()));
    assert.ok(sent.length > 3);
    for (const request of sent) {
      assert.deepEqual([request.method(), request.postData()], ["GET", null]);
      assert.match(
        request.url().replace(site.url, ""),
        /^(|[a-z]+\.css|boot\.js|app\.js|xz-decompress\.min\.js|app_bg\.wasm\.xz|chainmix\.html)$/,
      );
    }
  },
);

pageTest("the content security policy stops a request to another origin", async (page, errors) => {
  // Another name for this test's own server is another origin.
  const elsewhere = site.url.replace("127.0.0.1", "localhost");
  for (const address of [site.url, `${site.url}chainmix.html`]) {
    await page.goto(address);
    const outcome = await page.evaluate(
      (url) =>
        fetch(url, { mode: "no-cors" }).then(
          () => "sent",
          () => "refused",
        ),
      elsewhere,
    );
    assert.equal(outcome, "refused");
  }
  assert.ok(errors.splice(0).every((error) => /Content Security Policy/.test(error)));
});

async function assertUsable(page, place) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${place}: ${id} at ${nodes[0].target}`),
    [],
  );
  assert.ok(
    await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth),
    `${place} scrolls sideways`,
  );
}

for (const [colorScheme, width] of [
  ["light", 1360],
  ["dark", 380],
]) {
  pageTest(
    `every view is accessible and fits, ${colorScheme} at ${width} px`,
    async (page) => {
      await assertUsable(page, "start");
      await example(page);
      for (const name of ["Details", /^Files/, "Parameter priors", "Names and fixed values"]) {
        await card(page, "EDE").getByRole("button", { name }).click();
      }
      await page.getByRole("button", { name: "Appearance" }).click();
      for (const view of VIEWS) {
        await show(page, view);
        await assertUsable(page, view);
      }
    },
    { colorScheme, viewport: { width, height: 800 } },
  );
}

pageTest("the example can be opened and its prior moved by keyboard alone", async (page) => {
  const tabTo = async (selector) => {
    for (
      let presses = 0;
      !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector));
      presses++
    ) {
      assert.ok(presses < 80, `${selector} is out of reach`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#example");
  await page.keyboard.press("Enter");
  await ready(page);
  await tabTo("input[data-prior-for=lcdm]");
  await page.keyboard.press("End");
  await ready(page);
  assert.match(await page.textContent("#answer"), /^ΛCDM (>99\.99|100)%/);
  assert.ok(
    await page.evaluate(() => document.activeElement.matches("input[data-prior-for=lcdm]")),
  );
});

pageTest(
  "on a phone, a button leads from the answer to the priors",
  async (page) => {
    await example(page);
    await show(page, "Evidence");
    const inSight = async () => (await card(page, "EDE").boundingBox()).y < 400;
    assert.ok(!(await inSight()));
    await page.getByRole("button", { name: "Runs and priors" }).click();
    assert.ok(await inSight());
  },
  { viewport: { width: 380, height: 760 } },
);

pageTest("the first visit downloads at most 1.5 MB, gzipped", async (page) => {
  const bodies = [];
  page.on("response", (response) => {
    if (response.url().startsWith(site.url)) bodies.push(response.body());
  });
  await page.reload();
  await page.locator(".start").waitFor();
  const sizes = (await Promise.all(bodies)).map((body) => gzipSync(body).length);
  const total = sizes.reduce((sum, size) => sum + size);
  assert.ok(Math.max(...sizes) > 100_000, "the wasm module was not counted");
  assert.ok(total <= 1.5e6, `${total} bytes`);
});
