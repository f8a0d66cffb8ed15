// Many runs at once, and the guesses that mark them.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import {
  SCRATCH,
  assertNear,
  assertSameReport,
  commandLine,
  gaussianRun,
  normals,
  write,
} from "./support/files.mjs";
import {
  card,
  download,
  load,
  pageTest,
  probabilities,
  ready,
  report,
  show,
  type,
} from "./support/page.mjs";

/** A table of unit Gaussians with its own ln L and normalised prior. */
function table(name, parameters, seed) {
  const normal = normals(seed);
  const rows = Array.from({ length: 2000 }, () => {
    const point = parameters.map(normal);
    const lnLike = -0.5 * point.reduce((sum, x) => sum + x * x, 0);
    return [...point, lnLike, -parameters.length * Math.log(20)].join(",");
  });
  return write(`${name}.csv`, `${parameters},loglike,logprior\n${rows.join("\n")}\n`);
}

pageTest(
  "one click confirms a guess, which lifts the mark and enters the methods",
  async (page) => {
    const files = [gaussianRun("first", { seed: 3 }), gaussianRun("second", { seed: 4 })].flat();
    await load(page, files);
    assert.match(await page.textContent("#answer"), /†/);
    assert.match(await card(page, "second").textContent(), /counted twice/);
    await page.click('button[data-confirm="second:model"]');
    await ready(page);
    assert.doesNotMatch(await page.textContent("#answer"), /†/);
    assertSameReport(await report(page), commandLine(...files, "--confirm", "model"));
    await show(page, "Share");
    assert.match(await page.textContent("#methods"), /we confirmed/);
    await card(page, "second").getByRole("button", { name: "Assumptions" }).click();
    await page.getByRole("button", { name: "Withdraw: Model of second" }).click();
    assert.equal((await report(page)).datasets[0].reliable, false);
  },
);

pageTest("a run with no evidence blocks no other, and one switch leaves it out", async (page) => {
  const normal = normals(9);
  const rows = Array.from({ length: 500 }, () => `${normal()},${normal()}`);
  const odd = write("odd.csv", `x,y\n${rows.join("\n")}\n`);
  await load(page, [table("small", ["x"], 1), table("big", ["x", "w"], 2), odd]);
  const odds = Math.sqrt(2 * Math.PI) / 20;
  assertNear(probabilities(await report(page)).big, odds / (1 + odds), 0.01);
  assert.match(await page.textContent("#answer"), /want of an evidence: odd/);
  await page.click("[data-included=odd] input");
  assert.deepEqual((await report(page)).datasets[0].left_out, ["odd"]);
  assert.doesNotMatch(await page.textContent(".answer"), /odd/);
  await page.click("button[data-fix-for=small]");
  const w = (await report(page)).datasets[0].parameters.find(({ name }) => name === "w");
  assert.equal(w.averaged.point_masses[0].value, -1);
  await page.click("[data-included=odd] input");
  assert.equal((await report(page)).datasets[0].models.length, 3);
});

pageTest("a release is a grid whose rows lead to each comparison", async (page) => {
  const models = ["base", "base_mnu", "base_w"];
  ["bao", "sn", "cmb", "wl"].forEach((data, row) =>
    models.forEach((model, column) => {
      if (data === "sn" && model === "base_mnu") return;
      const options = { peak: 0.5 * column * (row + 1), rows: 800, seed: 1 + 3 * row + column };
      gaussianRun(`release/${model}/${data}/chain`, { ...options, likelihood: `${data}.test` });
    }),
  );
  await page.setInputFiles("#folder", join(SCRATCH, "release"));
  await ready(page);
  assert.deepEqual(await page.locator("#grid thead th").allTextContents(), ["Data set", ...models]);
  assert.equal(await page.locator("article").count(), 3);

  await card(page, "base_w").locator("input[type=range]").fill("0.8");
  await page.locator("#grid").getByRole("button", { name: "SN", exact: true }).click();
  await ready(page);
  assert.match(await page.textContent("#answer"), /^base_w 98\.\d%, base 1\.\d%/);
  await page.locator("#grid").getByRole("button", { name: "ln B", exact: true }).click();
  const csv = await download(page.locator("#grid").getByRole("button", { name: /^CSV/ }));
  assertNear(Number(/^SN,0,,(.*?)\r?$/m.exec(readFileSync(csv, "utf8"))[1]), 2, 0.05);

  await page.fill("#search", "mnu cmb");
  await ready(page);
  assert.deepEqual(await page.locator(".folded b").allTextContents(), ["CMB"]);
  await page.getByRole("button", { name: "Remove the data set CMB" }).click();
  const left = ["bao", "sn", "wl"].flatMap((data) => models.map((model) => `${model}/${data}`));
  const paths = left.map((folder) => join(SCRATCH, "release", folder)).filter(existsSync);
  const evidences = ({ datasets }) => datasets.map((own) => own.models.map((run) => run.evidence));
  await show(page, "Convergence");
  assertSameReport(evidences(await report(page)), evidences(commandLine(...paths)));
});

pageTest("a parameter is made periodic beside its label, and the link keeps that", async (page) => {
  const normal = normals(5);
  const rows = Array.from({ length: 3000 }, () => `${(360 + 10 * normal()) % 360},${normal()}`);
  const file = write("angle.csv", `phi,x\n${rows.join("\n")}\n`);
  await load(page, [file]);
  await page.getByRole("button", { name: "Appearance" }).click();
  await page.getByLabel("Kind of axis of phi").selectOption("Periodic");
  await type(page.getByLabel("One turn of phi"), "0 to 360");
  const found = await report(page);
  assertNear(found.datasets[0].parameters[0].averaged.sd, 10, 0.5);
  assertSameReport(found, commandLine(file, "--periodic", "phi=0:360"));
  await page.waitForURL(/axes=/);
});
