// From a data release to a figure, a table and a sentence for a paper.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SCRATCH, commandLine, normals, write } from "./support/files.mjs";
import { card, download, pageTest, picture, ready, show, type } from "./support/page.mjs";

/** A Cobaya run with Gaussian posteriors, given as [mean, σ]. A number fixes a parameter. */
function run(root, likelihood, seed, parameters) {
  const normal = normals(seed);
  const free = Object.entries(parameters).filter(([, own]) => Array.isArray(own));
  const prior = free.length * Math.log(20);
  const rows = Array.from({ length: 3000 }, () => {
    const offsets = free.map(normal);
    const chi2 = offsets.reduce((sum, offset) => sum + offset ** 2, -6 * free.length);
    const values = free.map(([, [mean, sd]], at) => mean + sd * offsets[at]);
    return [1, prior + chi2 / 2, ...values, prior, chi2].join(" ");
  });
  const names = free.map(([name]) => name).join(" ");
  write(`${root}.1.txt`, `# weight minuslogpost ${names} minuslogprior chi2\n${rows.join("\n")}\n`);
  const params = Object.entries(parameters).map(
    ([name, own]) =>
      `  ${name}: {${Array.isArray(own) ? "prior: {min: -10, max: 10}" : `value: ${own}`}}\n`,
  );
  write(`${root}.updated.yaml`, `likelihood: {${likelihood}: {}}\nparams:\n${params.join("")}`);
}

const RELEASE = join(SCRATCH, "release");
for (const [at, data] of ["first", "second", "third"].entries()) {
  const om = [0.3, 0.01];
  const [w, wa] = [
    [-0.7 + 0.05 * at, 0.1 / (1 + at)],
    [-1.2, 0.4 / (1 + at)],
  ];
  run(`release/${data}/lcdm`, data, 1 + at, { om, w: -1, wa: 0 });
  run(`release/${data}/w0wacdm`, data, 11 + at, { om, w, wa });
}

async function loadRelease(page) {
  await page.setInputFiles("#folder", RELEASE);
  await ready(page);
}

const press = (page, name) => page.getByRole("button", { name, exact: true });

pageTest(
  "ten actions or fewer give the figure, table and sentence that one command gives",
  async (page) => {
    const made = {};
    const actions = [
      () => loadRelease(page),
      () => press(page, "2D plot").click(),
      () => page.getByLabel("All data sets").check(),
      () => press(page, "Export").click(),
      async () => (made.figure = await download(press(page, "PDF"))),
      () => show(page, "Constraints"),
      async () => (made.table = await download(page.getByLabel(/^LaTeX.*own parameters/))),
      () => press(page, "Copy LaTeX").click(),
    ];
    assert.ok(actions.length <= 10);
    for (const action of actions) {
      await action();
      await ready(page);
    }
    const [figure, table, sentence] = ["f.pdf", "t.tex", "s.tex"].map((own) => join(SCRATCH, own));
    const outputs = [`--figure=panel=w,wa=${figure}`, `--table=own-parameters=${table}`];
    commandLine(
      RELEASE,
      "--overlay",
      "--columns=1",
      ...outputs,
      "--quote=w,wa",
      "--sentence",
      sentence,
    );
    assert.match(made.figure, /-w-wa\.pdf$/);
    assert.match(readFileSync(made.figure, "latin1"), /MediaBox \[0 0 246 /);
    assert.ok(readFileSync(made.figure).equals(readFileSync(figure)));
    assert.equal(readFileSync(made.table, "utf8"), readFileSync(table, "utf8"));
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    assert.equal(`${copied}\n`, readFileSync(sentence, "utf8"));
    assert.match(copied, /\(68\\% credible intervals\) in \$w_\{0\}w_\{a\}\$CDM alone/);
    assert.equal(await page.textContent(".copied"), copied);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

pageTest(
  "the 2D plot, the row and a point are made by keyboard, and go in the link",
  async (page) => {
    await loadRelease(page);
    const described = async () => {
      await ready(page);
      return page.getAttribute("#triangle", "aria-label");
    };
    await press(page, "Triangle").focus();
    for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    assert.match(await described(), /^Posteriors of om, w and wa/);
    for (const key of ["Shift+Tab", "Enter"]) await page.keyboard.press(key);
    assert.match(await described(), /contours of wa against w /);
    await page.selectOption("#pair-x", "wa");
    assert.match(await described(), /contours of w against wa /);

    await press(page, "Appearance").press("Enter");
    await press(page, "Add a point").press("Enter");
    await type(page.getByLabel("Place of point 1"), "w = -0.5, wa = 0.5");
    await type(page.getByLabel("Label of point 1"), "$\\alpha$ <b>");
    assert.match(await described(), /α <b> is marked\.$/);
    const before = await picture(page);
    await page.getByLabel("Crosshair").press("Space");
    await ready(page);
    assert.notEqual(await picture(page), before);
    await page.waitForURL(/plot=pair.*points=.*crosshair%22:true/);
  },
);

for (const width of [1360, 380]) {
  pageTest(
    `the appearance controls do not cover the figure at ${width} px`,
    async (page) => {
      await loadRelease(page);
      await press(page, "Appearance").click();
      await ready(page);
      const [a, b] = await Promise.all(
        [".appearance", "#triangle"].map((own) => page.locator(own).boundingBox()),
      );
      assert.ok(a.x >= b.x + b.width || a.y + a.height <= b.y);
      assert.ok(Math.max(a.x + a.width, b.x + b.width) <= width);
    },
    { viewport: { width, height: 800 } },
  );
}

pageTest("TeX in a name is typeset, and the rest of the name stays text", async (page) => {
  await loadRelease(page);
  const name = "$w_0w_a$CDM <img src=x onerror=alert(1)>";
  await type(card(page, "w0waCDM").getByLabel("Model name"), name);
  await show(page, "Constraints");
  assert.equal(
    await page.locator("#table-constraints th", { hasText: "<img" }).locator("sub").count(),
    2,
  );
  assert.equal(await page.locator("#page img").count(), 0);
  assert.equal(await page.locator("article[aria-label^=w₀wₐCDM] input.title").inputValue(), name);
  assert.doesNotMatch(await page.textContent("#page"), /\$/);
  await show(page, "Share");
  assert.match(await page.textContent("#methods"), /\$w_\{0\}w_\{a\}\$CDM/);
});
