import assert from "node:assert/strict";
import {
  assertNear,
  assertSameReport,
  commandLine,
  filesIn,
  gaussianRun,
  hubble,
  hubbleFolder,
  shared,
} from "./support/files.mjs";
import {
  card,
  example,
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

/** The share of the triangle's pixels that have a colour. */
function colouredShare(page) {
  return page.evaluate(() => {
    const canvas = document.querySelector("#triangle");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let coloured = 0;
    for (let at = 0; at < data.length; at += 4) coloured += Math.abs(data[at] - data[at + 2]) > 30;
    return coloured / (data.length / 4);
  });
}

pageTest(
  "two runs give the paper's answer, a triangle, and the command line's report",
  async (page) => {
    assert.equal(await page.getAttribute("body", "data-state"), "empty");
    const files = hubble("bao_bbn_h0", "ede", "lcdm");
    await load(page, files);
    assertSameReport(await report(page), commandLine(...files));
    assert.match(
      await page.textContent("#answer"),
      /^EDE 99\.8%, ΛCDM 0\.2%\. Averaged over both, H0\s*=\s*74\.0\s*±\s*1\.4\.$/,
    );
    await page.selectOption("#estimator", "harmonic");
    await ready(page);
    assert.match(await page.textContent("#answer"), /^EDE 99\.9%†.*74\.0\s*±\s*1\.4/);
    assertSameReport(await report(page), commandLine(...files, "--estimator", "harmonic"));
    assert.ok((await colouredShare(page)) > 0.01);
  },
);

pageTest("a prior slider moves the probabilities by Bayes' rule and redraws", async (page) => {
  await load(page, hubble("bao_bbn", "ede", "lcdm"));
  const [flat, before] = [probabilities(await report(page)), await picture(page)];
  await page.locator("input[data-prior-for=lcdm]").fill("0.9");
  await ready(page);
  assertNear(
    probabilities(await report(page)).lcdm,
    (0.9 * flat.lcdm) / (0.9 * flat.lcdm + 0.1 * flat.ede),
    1e-12,
  );
  assertNear(Number(await page.inputValue("input[data-prior-for=ede]")), 0.1, 1e-3);
  assert.notEqual(await picture(page), before);
});

pageTest("a picked folder keeps runs on different data apart until asked", async (page) => {
  await page.setInputFiles("#folder", hubbleFolder("bao_bbn"));
  await ready(page);
  await load(page, hubble("bao_bbn_h0", "lcdm"));
  const sizes = async () => (await report(page)).datasets.map((dataset) => dataset.models.length);
  assert.deepEqual(await sizes(), [3, 1]);
  await page.getByRole("button", { name: "Treat all as one" }).click();
  assert.deepEqual(await sizes(), [4]);
  assert.match(await page.textContent(".answer"), /different likelihoods/);
});

pageTest(
  "files of the same names from another data set do not replace those loaded",
  async (page) => {
    await load(page, hubble("bao_bbn", "lcdm"));
    await load(page, hubble("bao_bbn_h0", "lcdm"));
    const means = (await report(page)).datasets.map(
      (dataset) => dataset.parameters[0].averaged.mean,
    );
    assertNear(means[0], 67.42, 0.01);
    assertNear(means[1], 69.68, 0.01);
  },
);

pageTest("files of the same names that are chosen together get a warning", async (page) => {
  await load(page, [...hubble("bao_bbn", "lcdm"), ...hubble("bao_bbn_h0", "lcdm")]);
  await page.getByText(/lcdm\..*came without their folders/).waitFor();
  assert.equal((await report(page)).datasets.length, 2);
});

pageTest(
  "a drag redraws the triangle, and one that ends where it began restores it",
  async (page) => {
    await load(page, hubble("bao_bbn", "ede", "lcdm"));
    const slider = page.locator("input[data-prior-for=lcdm]");
    const { x, y, width, height } = await slider.boundingBox();
    const moveTo = async (share) => {
      await page.mouse.move(x + share * width, y + height / 2, { steps: 3 });
      await ready(page);
      return picture(page);
    };
    await moveTo(0.5);
    await page.mouse.down();
    await moveTo(0);
    await page.mouse.up();
    const atRest = await moveTo(0.01);
    await page.mouse.down();
    assert.notEqual(await moveTo(0.9), await moveTo(0.95));
    await moveTo(0);
    await page.mouse.up();
    assert.equal(await moveTo(0.01), atRest);
  },
);

pageTest("the example has both data sets, a point mass in w, and says what it is", async (page) => {
  await example(page);
  const result = await report(page);
  assert.deepEqual(
    result.datasets.map((dataset) => dataset.models.length),
    [3, 3],
  );
  const { lcdm, ede } = probabilities(result);
  assertNear(ede, 0.54, 0.03);
  assertNear(parameter(result, "w").averaged.point_masses[0].probability, lcdm + ede, 1e-12);
  await page.getByRole("button", { name: "About this example" }).click();
  await page.getByText("are not the chains of Paradiso").waitFor();
  for (const view of ["Marginals", "Constraints", "Evidence", "Convergence"]) {
    await show(page, view);
    assert.ok((await page.locator(".view tbody tr").count()) > 2, view);
  }
});

pageTest("a card's burn-in, switches, name, range and ln Z reach the report", async (page) => {
  await load(page, [...gaussianRun("cards/a"), ...gaussianRun("cards/b", { seed: 2 })]);
  const model = async () => (await report(page)).datasets[0].models[0];
  const a = card(page, "a");
  const lnZ = (await model()).evidence.learned.ln_z;
  assertNear(lnZ, Math.log(Math.sqrt(2 * Math.PI) / 20), 0.05);
  await a.getByRole("button", { name: "Details" }).click();
  await a.getByRole("button", { name: "Parameter priors" }).click();
  await type(a.getByLabel("Prior range of x"), "-100 to 100");
  assertNear((await model()).evidence.learned.ln_z, lnZ - Math.log(10), 1e-6);
  await type(a.getByLabel("Burn-in"), "0.6");
  assert.equal((await model()).rows_kept, 1200);
  await type(a.getByLabel("Your own ln Z"), "3 +- 0.1");
  assert.deepEqual(
    [(await model()).estimator, (await model()).evidence.reported.error],
    ["reported", 0.1],
  );
  await a.getByRole("button", { name: /^Files/ }).click();
  await a.getByLabel("a.1.txt").uncheck();
  await a.getByText("No rows are left").waitFor();
  await a.getByLabel("a.1.txt").check();
  await type(a.getByLabel("Model name"), "first");
  assert.equal((await model()).name, "first");
});

pageTest("parameters are chosen, reordered and enlarged, with values on hover", async (page) => {
  await load(page, hubble("bao_bbn", "lcdm"));
  const chips = () =>
    page.locator(".chip .label").evaluateAll((all) => all.map((chip) => chip.title.split(" ")[1]));
  await page.selectOption("#add-parameter", "omegam");
  await page.getByLabel("Remove ombh2").click();
  await page.getByTitle(/^Move omegam/).click();
  await ready(page);
  assert.deepEqual(await chips(), ["H0", "omegam", "omch2"]);
  const { width, height } = await page.locator("#triangle").boundingBox();
  const position = { x: 0.25 * width, y: 0.78 * height };
  await page.locator("#triangle").hover({ position });
  assert.match(await page.textContent("#tooltip"), /H0\s*=\s*6\d\./);
  await page.locator("#triangle").click({ position });
  await page.getByRole("button", { name: "Back to the triangle" }).click();
  await ready(page);
  assert.equal((await chips()).length, 3);
});

const planck = shared("chains/public/cobaya/planck-drag-v2");
pageTest(
  "a lone Planck run draws all 27 parameters",
  async (page) => {
    await load(page, filesIn(planck));
    await page.selectOption("#add-parameter", { label: "All sampled parameters" });
    await ready(page);
    assert.equal(await page.locator(".chip").count(), 27);
    assertSameReport((await report(page)).datasets, commandLine(planck).datasets);
  },
  { skip: !planck },
);
