import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { assertSameReport, commandLine, hubble, hubbleFolder } from "./support/files.mjs";
import {
  card,
  download,
  example,
  freshPage,
  load,
  pageTest,
  parameter,
  picture,
  probabilities,
  ready,
  report,
  show,
  type,
} from "./support/page.mjs";

async function ask(page, what, fields) {
  await page.selectOption("#ask", what);
  for (const [label, text] of Object.entries(fields)) {
    await page.locator(".questions form").getByLabel(label, { exact: true }).fill(text);
  }
  await page.keyboard.press("Enter");
  await ready(page);
}

pageTest("formulas typed on the page give the command line's report", async (page) => {
  await load(page, hubble("bao_bbn", "ede", "lcdm", "wcdm"));
  await ask(page, "A derived parameter", { Name: "hrd", Formula: "h * nope" });
  assert.equal(await page.locator(".questions mark").textContent(), "nope");
  await page.fill("#formula", "h * ");
  await page.locator("#formula").pressSequentially("rd");
  await page.locator(".suggested").getByText("rdrag").waitFor();
  await page.keyboard.press("Tab");
  assert.equal(await page.inputValue("#formula"), "h * rdrag");
  await page.keyboard.press("Enter");
  await page.getByLabel("Remove hrd from the plot").waitFor();
  await ask(page, "A cut on the prior", { Condition: "H0 < 80" });
  await ask(page, "A measurement", { "Parameter or formula": "hrd", Mean: "100", σ: "2" });
  await ask(page, "A curve", { Name: "q(z)", Formula: "omegam * (1 + z)^3" });
  await page.locator("#figure-curves").waitFor();

  const flags = ["--derive=hrd=h * rdrag", "--cut=H0 < 80", "--measure=hrd=100,2"];
  const expected = commandLine(
    hubbleFolder("bao_bbn"),
    ...flags,
    "--curve=q(z)=omegam * (1 + z)^3",
  );
  const found = await report(page);
  assert.equal(found.datasets.length, 2);
  for (const [at, { models, parameters, curves }] of expected.datasets.entries()) {
    const own = found.datasets[at];
    assertSameReport([own.models, own.parameters, own.curves], [models, parameters, curves]);
  }

  await page.getByLabel("Remove hrd = h * rdrag").click();
  await page.locator(".questions [role=alert]").waitFor();
  assert.ok(parameter(await report(page), "hrd"), "what a measurement uses stays");
  await show(page, "Share");
  const covmats = await download(page.getByRole("button", { name: "Covariances (.covmat)" }));
  assert.match(readFileSync(covmats, "latin1"), /lcdm\.covmat/);
  const saved = await download(page.locator("#save-file-samples"));
  assertSameReport(commandLine(saved, "--verify").datasets, found.datasets);
});

pageTest("a band becomes a measurement, whose sliders move the results", async (page, errors) => {
  await example(page);
  await page.getByRole("button", { name: "Appearance" }).click();
  await page.getByRole("button", { name: "Add as a measurement" }).last().click();
  await ready(page);
  assert.ok(probabilities(await report(page), 2).ede > 0.98);
  assert.match(await card(page, "wCDM").textContent(), /Reweighting takes the effective sample/);

  const before = await picture(page);
  const sentences = await page.locator("input[data-mean-of=H0]").evaluate(async (slider) => {
    const seen = new Set();
    for (let mean = 74; mean >= 68; mean -= 0.25) {
      slider.value = String(mean);
      slider.dispatchEvent(new Event("input"));
      await new Promise(requestAnimationFrame);
      seen.add(document.querySelector("#answer").textContent);
    }
    slider.dispatchEvent(new Event("change"));
    return [...seen];
  });
  await ready(page);
  assert.ok(
    sentences.every((sentence) => /%.*Averaged/.test(sentence)),
    "the answer never goes blank",
  );
  const moved = await report(page);
  assert.equal(moved.datasets[2].formulas.measurements[0].mean, 68);
  assert.ok(probabilities(moved, 2).ede < 0.5);
  assert.notEqual(await picture(page), before);

  await page.waitForURL(/68/);
  const other = await freshPage(errors);
  await other.goto(page.url());
  await ready(other);
  assertSameReport((await report(other)).datasets, moved.datasets);
  await other.context().close();

  await page.getByLabel("Remove the measurement of H0").click();
  assert.equal((await report(page)).datasets.length, 2);
});

pageTest("a cut on a derived column asks for its prior mass", async (page) => {
  await load(page, hubble("bao_bbn", "lcdm", "wcdm"));
  await ask(page, "A cut on the prior", { Condition: "omegam < 0.5" });
  assert.equal(probabilities(await report(page)).lcdm, null);
  await type(page.locator("[data-prior-mass-for=lcdm]"), "25%");
  await type(page.locator("[data-prior-mass-for=wcdm]"), "0.25");
  const { reweighting, probability } = (await report(page)).datasets[0].models[0];
  assert.ok(reweighting.prior_mass === 0.25 && probability > 0.5);
});
