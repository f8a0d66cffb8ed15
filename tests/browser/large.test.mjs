// What is large: for one core, for one task, and for the memory that the browser allows.
import assert from "node:assert/strict";
import { appendFileSync, readFileSync } from "node:fs";
import { assertSameReport, commandLine, gaussianRun, normals, write } from "./support/files.mjs";
import {
  load,
  pageTest,
  picture,
  probabilities,
  ready,
  report,
  show,
  site,
} from "./support/page.mjs";

/** 64 MiB for each wasm memory. */
const LITTLE_MEMORY = { flags: ["--js-flags=--wasm-max-mem-pages=1024"] };

/** A run of one file, with this many thousand rows. They take 32 kB a thousand once read. */
function longRun(root, thousands) {
  const [chain, yaml] = gaussianRun(root, { rows: 1000 });
  const rows = readFileSync(chain, "utf8").replace(/^#.*\n/, "");
  appendFileSync(chain, rows.repeat(thousands - 1));
  return [chain, yaml];
}

for (const [stage, thousands, outcome] of [
  ["while a run is read", 2500, /lost.*not enough memory/],
  ["while its results are computed", 1500, /lack of memory.*lost was removed/],
]) {
  pageTest(
    `running out of memory ${stage} gives a message and keeps the other runs`,
    async (page) => {
      await load(page, gaussianRun("memory/kept"));
      const before = await report(page);
      await load(page, longRun("memory/lost", thousands));
      assert.match(await page.textContent("[role=alert]"), outcome);
      assert.deepEqual((await report(page)).datasets, before.datasets);
      await load(page, gaussianRun("memory/later", { seed: 2 }));
      assert.deepEqual(Object.keys(probabilities(await report(page))), ["kept", "later"]);
    },
    LITTLE_MEMORY,
  );
}

pageTest("a lone run is read on several cores, and gives what one core does", async (page) => {
  const [, yaml] = gaussianRun("parts/m", { rows: 10 });
  const chains = [1, 2, 3].map((seed) => {
    const [chain] = gaussianRun("parts-source/m", { rows: 120_000, seed });
    return write(`parts/m.${seed}.txt`, `${readFileSync(chain, "utf8")}1 3.`);
  });
  const commandsWith = async (cores) => {
    await page.goto(`${site.url}?cores=${cores}`);
    await page.locator(".start").waitFor();
    const commands = await page.evaluateHandle((cores) => {
      Object.defineProperty(navigator, "hardwareConcurrency", { value: cores });
      const [names, post] = [[], Worker.prototype.postMessage];
      Worker.prototype.postMessage = function (message, moved) {
        if (/^(read|assemble)/.test(message[0])) names.push(message[0]);
        post.call(this, message, moved);
      };
      return names;
    }, cores);
    await load(page, [...chains, yaml]);
    assertSameReport(await report(page), commandLine(yaml));
    return commands.jsonValue();
  };
  assert.deepEqual(await commandsWith(1), ["read"]);
  assert.deepEqual(await commandsWith(4), ["read-part", "read-part", "read-part", "assemble"]);
});

pageTest("a triangle that is drawn in steps is whole when the page says ready", async (page) => {
  const [names, normal] = [[..."abcdefghij"], normals(1)];
  const rows = Array.from({ length: 2000 }, () => {
    const values = names.map(normal);
    const chi2 = values.reduce((sum, value) => sum + value * value, 0);
    return [1, 30 + chi2 / 2, ...values, 30, chi2].join(" ");
  });
  const header = `# weight minuslogpost ${names.join(" ")} minuslogprior chi2`;
  const priors = names.map((name) => `  ${name}: {prior: {min: -10, max: 10}}\n`);
  await load(page, [
    write("wide/m.1.txt", `${header}\n${rows.join("\n")}\n`),
    write("wide/m.updated.yaml", `likelihood: {test: {}}\nparams:\n${priors.join("")}`),
  ]);
  const atReady = await page.evaluateHandle(() => {
    const pictures = [];
    new MutationObserver(() => {
      if (document.body.dataset.state === "ready")
        pictures.push(document.querySelector("#triangle")?.toDataURL());
    }).observe(document.body, { attributeFilter: ["data-state"] });
    return pictures;
  });
  await page.selectOption("#add-parameter", { label: "All sampled parameters" });
  await ready(page);
  const mostBlobsInARow = await page.locator("#triangle").evaluate((canvas) => {
    const { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const coloured = (x, y) =>
      x >= 0 && Math.abs(data[4 * (y * width + x)] - data[4 * (y * width + x) + 2]) > 15;
    const blobs = (y) =>
      Array.from({ length: width }).filter((_, x) => coloured(x, y) && !coloured(x - 1, y)).length;
    return Math.max(...Array.from({ length: height }, (_, y) => blobs(y)));
  });
  assert.ok(mostBlobsInARow >= names.length, `${mostBlobsInARow} panels have contours`);

  await show(page, "Constraints");
  await show(page, "Triangle");
  assert.ok((await atReady.jsonValue())[0] === (await picture(page)));
});
