// The lessons: their controls, their chains, and how they fit the screen.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import {
  download,
  example,
  load,
  pageTest,
  probabilities,
  ready,
  report,
  site,
  type,
} from "./support/page.mjs";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const LESSONS = ["averaging", "toy", "occam", "early-dark-energy", "hubble", "lindley"];

async function open(page, lesson) {
  await page.goto(`${site.url}#learn/${lesson}`);
  await page.locator(".lesson").waitFor();
  await ready(page);
}

/** The text of a cell of the lesson's table, once it is final. Column 0 has the rows' names. */
async function cell(page, row, column) {
  await ready(page);
  return page.locator(".stage tbody tr").nth(row).locator("th, td").nth(column).innerText();
}

const number = async (...place) => parseFloat((await cell(...place)).replace("−", "-"));
const near = (found, expected, tolerance) =>
  assert.ok(Math.abs(found - expected) <= tolerance, `${found} is not ${expected} ± ${tolerance}`);

async function figure(page, index) {
  await ready(page);
  return page.locator(`#lesson-figure-${index}`).evaluate((canvas) => canvas.toDataURL());
}

pageTest("the list leads to every lesson, and each to the next", async (page) => {
  await page.getByRole("link", { name: "Learn" }).click();
  await page.locator(".syllabus a").first().click();
  for (const lesson of LESSONS) {
    await ready(page);
    assert.ok(page.url().endsWith(`#learn/${lesson}`));
    if (lesson !== LESSONS.at(-1)) await page.getByRole("link", { name: "Next lesson" }).click();
  }
  await page.goto(`${site.url}#learn/nothing`);
  await page.getByText("There is no lesson called nothing.").waitFor();
});

pageTest("averaging follows its sliders, and its chains open with its prior", async (page) => {
  await open(page, "averaging");
  assert.equal(await cell(page, 0, 2), "66.7%");
  const before = await figure(page, 1);
  await page.locator("#lesson-bayes-factor").press("ArrowRight");
  await page.fill("#lesson-prior", "0.2");
  assert.equal(await cell(page, 0, 2), "42.9%");
  assert.notEqual(await figure(page, 1), before);
  await page.fill("#lesson-gap", "0");
  near(await number(page, 2, 4), 1.12, 0.04);
  await page.click("#lesson-open");
  await page.locator(".workspace").waitFor();
  await ready(page);
  near(probabilities(await report(page)).A, 3 / 7, 0.002);
});

pageTest("the toy's points move, its sampler plays and its repeats agree", async (page) => {
  await open(page, "toy");
  assert.equal(await cell(page, 0, 1), "62.2%");
  const first = await figure(page, 2);
  await type(page.locator("#lesson-seed"), "2");
  assert.notEqual(await figure(page, 2), first);
  await page.click("#lesson-reset");
  assert.equal(await figure(page, 2), first);

  await page.click("#lesson-repeat");
  assert.equal(await cell(page, 2, 0), "Level, mean of 50");
  const [mean, error] = (await cell(page, 2, 4)).split("±").map(parseFloat);
  near(mean, 62.246, 3 * error);

  await page.click("#lesson-play");
  await page.getByText(/Step [2-9]:/).waitFor();
  await page.click("#lesson-play");
  await ready(page);
  assert.notEqual(await figure(page, 2), first);

  // Halfway between the two slopes, the lines fit equally well.
  for (let press = 0; press < 10; press++) await page.press("#lesson-point-2", "ArrowUp");
  assert.equal(await cell(page, 0, 1), "50.0%");
  assert.equal(await cell(page, 2, 4), "–");
  const { x, y } = await page.locator("#lesson-point-2").boundingBox();
  await page.mouse.move(x + 20, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 20, y - 20, { steps: 5 });
  await page.mouse.up();
  const dragged = await number(page, 0, 1);
  assert.ok(dragged < 40);
  await page.fill("#lesson-variance", "0.2");
  assert.ok((await number(page, 0, 1)) < dragged);
  await page.locator("#lesson-width").press("Home");
  near(await number(page, 0, 3), await number(page, 0, 1), 0.5);
});

pageTest(
  "a finger moves a point, and reduced motion leaves the sampler to its slider",
  async (page) => {
    await open(page, "toy");
    assert.equal(await page.locator("#lesson-play").count(), 0);
    await page.locator("#lesson-step").press("Home");
    await page.getByText("Step 1:").waitFor();
    await page.locator("#lesson-point-2").scrollIntoViewIfNeeded();
    const { x, y } = await page.locator("#lesson-point-2").boundingBox();
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...touchPoints) =>
      session.send("Input.dispatchTouchEvent", { type, touchPoints });
    await touch("touchStart", { x: x + 20, y: y + 20 });
    await touch("touchMove", { x: x + 20, y: y - 30 });
    await touch("touchEnd");
    assert.ok((await number(page, 0, 1)) < 50);
  },
  { reducedMotion: "reduce", hasTouch: true, viewport: { width: 380, height: 800 } },
);

pageTest("the toy's chains can be dropped, and opening them replaces them", async (page) => {
  await open(page, "toy");
  const learned = await number(page, 0, 3);
  await load(page, [await download(page.locator("#lesson-download"))]);
  await ready(page);
  near(probabilities(await report(page)).level, 0.622, 0.002);
  await open(page, "toy");
  await page.click("#lesson-open");
  await page.locator(".workspace").waitFor();
  await ready(page);
  const opened = await report(page);
  assert.deepEqual(
    opened.datasets.map(({ models }) => models.map((model) => model.burn_in)),
    [[0.4, 0.4]],
  );
  near(100 * probabilities(opened).level, learned, 0.051);
});

pageTest("a wider prior lowers the evidence, but not the harmonic mean", async (page) => {
  await open(page, "occam");
  const harmonic = await cell(page, 0, 2);
  await page.locator("#lesson-width").press("End");
  assert.equal(await cell(page, 0, 1), "−9.21");
  assert.equal(await cell(page, 0, 2), harmonic);
  await page.locator("#lesson-samples").press("End");
  assert.notEqual(await cell(page, 0, 2), harmonic);
  near(await number(page, 0, 3), -9.21, 0.011);
});

pageTest("early dark energy gives CAMB's sound horizons", async (page) => {
  await open(page, "early-dark-energy");
  near(await number(page, 0, 2), 143.04, 0.1);
  await page.fill("#lesson-fraction", "0.25");
  await page.fill("#lesson-redshift", "4");
  await page.fill("#lesson-angle", "2");
  near(await number(page, 0, 2), 140.75, 0.1);
});

pageTest(
  "the Hubble walk has the example's numbers and leaves the analysis alone",
  async (page) => {
    await example(page);
    const before = await report(page);
    await open(page, "hubble");
    await page.getByRole("button", { name: "Adding the local measurement" }).click();
    await page.getByRole("button", { name: "+ wCDM" }).click();
    near(await number(page, 1, 1), 100 * probabilities(before, 1).ede, 0.051);
    assert.equal(await cell(page, 1, 2), "99.7%");
    await page.getByRole("button", { name: "Occam’s prior" }).click();
    assert.equal(await cell(page, 1, 2), "97.5%");
    await page.getByRole("button", { name: "Harmonic" }).click();
    assert.match(await cell(page, 1, 1), /†/);
    await page.click("#lesson-open");
    await page.locator(".workspace").waitFor();
    assert.deepEqual(await report(page), before);
  },
);

pageTest(
  "the Hubble walk starts without its answer, and opens the models it showed",
  async (page) => {
    await open(page, "hubble");
    assert.equal(await page.locator(".stage tbody tr").count(), 1);
    await page.getByRole("button", { name: "Adding the local measurement" }).click();
    const shown = await number(page, 1, 1);
    await page.click("#lesson-open");
    await page.locator(".workspace").waitFor();
    await ready(page);
    const found = probabilities(await report(page), 1);
    assert.deepEqual(Object.keys(found), ["ede", "lcdm"]);
    near(100 * found.ede, shown, 0.051);
    assert.match(await page.textContent("#answer"), /^EDE 99\.8%, ΛCDM 0\.2%\. Averaged over both/);
  },
);

pageTest("the Hubble walk says when it cannot fetch the example", async (page) => {
  await page.route("**/hubble.zip", (route) => route.fulfill({ status: 404 }));
  await open(page, "hubble");
  assert.match(await page.getByRole("alert").innerText(), /could not be fetched.*404/);
  await page.unroute("**/hubble.zip");
  await page.getByRole("button", { name: "Try again" }).click();
  assert.equal(await cell(page, 0, 0), "ΛCDM");
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 380],
]) {
  pageTest(
    `the lessons are accessible and fit a ${colorScheme} screen ${width} pixels wide`,
    async (page) => {
      await page.evaluate(AXE);
      for (const lesson of ["", ...LESSONS]) {
        await page.goto(`${site.url}#learn/${lesson}`);
        await page.locator(lesson ? ".plots" : ".syllabus").waitFor();
        await ready(page);
        const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
        const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
        assert.deepEqual(
          serious.map(({ id, nodes }) => `${lesson}: ${id} at ${nodes[0].target}`),
          [],
        );
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
        if (lesson && width === 1280) {
          const { y, height } = await page.locator(".stage").boundingBox();
          assert.ok(y + height <= 720, `${lesson} ends at ${y + height}`);
        }
      }
    },
    { colorScheme, viewport: { width, height: 720 } },
  );
}
