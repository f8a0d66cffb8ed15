// The page and the command line beside GetDist. Run it through scripts/bench.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { launchChromium } from "../../scripts/browsers.mjs";
import { serve } from "../../scripts/static-server.mjs";
import { timeMeasurement } from "./measurement.mjs";
import { megabytes, settled, timeButtons, timeCancel, timeLoading, timeSlider } from "./probes.mjs";
import { timeRelease, writeRelease } from "./release.mjs";

/** @typedef {import("./probes.mjs").Page} Page */
/** @typedef {import("./probes.mjs").Figures} Figures */

const PARTS = ["speed", "page", "large", "tenfold", "lessons", "release", "measurement"];
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { input: { type: "string" }, repeats: { type: "string", default: "5" } },
});
const { url, server } = await serve("dist");
const browser = await launchChromium();

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
/** @param {number} count */
const names = (count) => Array.from({ length: count }, (_, index) => `p${index + 1}`).join();
/** @param {string} folder */
const filesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => /\.(txt|yaml)$/.test(name))
    .map((name) => join(folder, name));
/** @param {string} label @param {string} result */
const say = (label, result) => console.log(`${label.padEnd(34)}${result}`);

/** @param {number} rows */
function input(rows) {
  const folder = join("target", `bench-input-${rows}`);
  if (!existsSync(join(folder, "truth.json"))) {
    execFileSync("python", ["benches/make_input.py", folder, String(rows)]);
  }
  return folder;
}

/**
 * @template T
 * @param {(page: Page) => Promise<T>} use
 * @param {number} pause Milliseconds, by default about as long as it takes to pick files.
 */
async function onFreshPage(use, fragment = "", pause = 1000) {
  const context = await browser.newContext({ viewport: { width: 1360, height: 900 } });
  context.setDefaultTimeout(300_000);
  const page = await context.newPage();
  await page.goto(url + fragment);
  await page.locator(".bar").waitFor();
  await page.waitForTimeout(pause);
  return use(page).finally(() => context.close());
}

/** @param {string} folder @param {number} count @returns {Figures} */
function getdist(folder, count) {
  return JSON.parse(
    String(
      execFileSync("python", ["benches/time_getdist.py", folder, String(count)], { stdio: "pipe" }),
    ),
  );
}

/** @param {string} folder @param {number} count @returns {Figures} */
function commandLine(folder, count) {
  const flags = [
    "--params",
    names(count),
    "--triangle",
    join(tmpdir(), "chainmix-bench.pdf"),
    "--timings",
  ];
  const started = performance.now();
  const { stderr, status } = spawnSync("target/release/chainmix", [folder, ...flags], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  const stages = Array.from(stderr.matchAll(/^time: (\w+) ([\d.]+) s/gm), ([, stage, seconds]) => [
    stage,
    Number(seconds),
  ]);
  return { ...Object.fromEntries(stages), total: (performance.now() - started) / 1000 };
}

/** Times all three in turn, so that they share the machine's moods.
 * @param {string} folder @param {number} count @param {number} repeats */
async function compare(folder, count, repeats) {
  /** @type {Record<string, Figures[]>} */
  const runs = { GetDist: [], Page: [], "Page, with no pause": [], "Command line": [] };
  for (let repeat = 0; repeat < repeats; repeat++) {
    runs.GetDist.push(getdist(folder, count));
    const load = (/** @type {Page} */ page) => timeLoading(page, filesIn(folder));
    const fragment = `#triangle?parameters=${names(count)}`;
    runs.Page.push(await onFreshPage(load, fragment));
    runs["Page, with no pause"].push(await onFreshPage(load, fragment, 0));
    runs["Command line"].push(commandLine(folder, count));
  }
  console.log(`\n${count} parameters, median of ${repeats}`);
  const middle = (/** @type {string} */ who, /** @type {string} */ stage) =>
    median(runs[who].map((run) => run[stage]));
  for (const who of Object.keys(runs)) {
    const stages = Object.keys(runs[who][0]).filter(
      (stage) => !["total", "longestTask"].includes(stage),
    );
    const detail = stages.map((stage) => `${stage} ${middle(who, stage).toFixed(2)}`).join(", ");
    const ratio = middle("GetDist", "total") / middle(who, "total");
    say(
      who,
      `${middle(who, "total").toFixed(2)} s, ${ratio.toFixed(1)} times GetDist's speed (${detail})`,
    );
  }
  const longest = runs.Page.map((run) => run.longestTask || "under 50");
  say("Longest main-thread task, by run", `${longest.join(", ")} ms`);
}

/** @param {Page} page @param {string} folder */
async function sayEvidence(page, folder) {
  const file = join(folder, "truth.json");
  const truth = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  const report = await page.evaluate(() => Reflect.get(window, "chainmix").report());
  for (const { name, evidence } of report.datasets[0].models) {
    say(
      `ln Z of ${name}`,
      `${evidence.learned.ln_z.toFixed(4)}, exact ${truth[name]?.toFixed(4) ?? "unknown"}`,
    );
  }
}

/** @param {string} folder */
async function page(folder) {
  console.log("\nThe page");
  const first = readdirSync("dist").filter((name) => /\.css$|^(index|boot|app|xz)/.test(name));
  const bytes = first.reduce(
    (sum, name) => sum + gzipSync(readFileSync(join("dist", name))).length,
    0,
  );
  say("First visit, gzipped", `${(bytes / 1e3).toFixed(0)} kB`);
  const lone = filesIn(folder).filter((file) => file.includes("base."));
  const alone = await onFreshPage((page) => timeLoading(page, lone));
  say("One run alone", `${alone.total.toFixed(2)} s, of which reading ${alone.read.toFixed(2)}`);
  await onFreshPage(async (page) => {
    await timeLoading(page, filesIn(folder));
    const { frames } = await timeSlider(page, "input[data-prior-for]", 120);
    say(
      "Frame while dragging a prior",
      `median ${median(frames).toFixed(1)} ms, longest ${Math.max(...frames).toFixed(1)} ms`,
    );
    say("wasm memory", `${(await megabytes(page)).toFixed(0)} MB`);
    await sayEvidence(page, folder);
    await page.getByRole("link", { name: "Share" }).click();
    const [saved] = await Promise.all([
      page.waitForEvent("download"),
      page.click("#save-page-results"),
    ]);
    say("Results-only page", `${(statSync(await saved.path()).size / 1e6).toFixed(2)} MB`);
  });
  await onFreshPage(async (page) => {
    const after = [];
    for (let round = 0; round < 20; round++) {
      await page.setInputFiles("#files", lone);
      await page.locator("body[data-state=ready]").waitFor();
      await page.getByLabel("Remove base").click();
      await settled(page);
      after.push(await megabytes(page));
    }
    say(
      "Loading and removing 20 times",
      `${after[0].toFixed(1)} MB after the first, ${after[19].toFixed(1)} MB after the last, ${page.workers().length} idle workers`,
    );
  });
}

/** @param {string} ordinary */
async function tenfold(ordinary) {
  console.log("\nTenfold input");
  const folder = input(250_000);
  /** @type {number[]} */
  const times = [];
  for (let repeat = 0; repeat < 3; repeat++) {
    times.push((await onFreshPage((page) => timeLoading(page, filesIn(ordinary)))).total);
  }
  await onFreshPage(async (page) => {
    const { total, longestTask } = await timeLoading(page, filesIn(folder));
    say(
      "Page",
      `${total.toFixed(2)} s, ${(total / median(times)).toFixed(1)} times the ordinary input's; longest task ${longestTask || "under 50"} ms`,
    );
    say("wasm memory", `${(await megabytes(page)).toFixed(0)} MB`);
    await sayEvidence(page, folder);
  });
  say("Cancel", `${(await onFreshPage((page) => timeCancel(page, filesIn(folder)))).toFixed(2)} s`);
}

async function lessons() {
  console.log("\nLessons: for each slider, median ms to the first frame / to the final figure");
  for (const name of ["averaging", "toy", "occam", "early-dark-energy", "hubble"]) {
    await onFreshPage(async (page) => {
      await settled(page);
      const medians = [];
      for (let at = 0; at < (await page.locator("main input[type=range]").count()); at++) {
        const { answers, finals } = await timeSlider(
          page,
          `main input[type=range] >> nth=${at}`,
          9,
        );
        medians.push(`${median(answers).toFixed(0)}/${median(finals).toFixed(0)}`);
      }
      const presses = await timeButtons(page, ".walk button, .dial button");
      if (presses.length) {
        medians.push(
          `buttons ${median(presses).toFixed(0)}, at most ${Math.max(...presses).toFixed(0)}`,
        );
      }
      say(name, medians.join(", "));
    }, `#learn/${name}`);
  }
}

async function release() {
  console.log("\nA release of 8 models: seconds, wasm memory, memory of the page's process");
  for (const datasets of [3, 6, 12]) {
    const folder = join("target", `bench-release-${datasets}`);
    if (!existsSync(folder)) writeRelease(folder, datasets);
    const found = await onFreshPage((page) => timeRelease(page, folder));
    const sizes = [found.wasmMegabytes, found.processMegabytes].map(
      (own) => `${own.toFixed(0)} MB`,
    );
    say(`${datasets} data sets`, [`${found.seconds.toFixed(1)} s`, ...sizes].join(", "));
  }
}

async function measurement() {
  console.log("\nDragging a measurement on the example");
  const times = await onFreshPage((page) => timeMeasurement(page, 30), "#triangle?example=hubble");
  const sayTimes = (/** @type {string} */ label, /** @type {number[]} */ all) =>
    say(label, `median ${median(all).toFixed(0)} ms, longest ${Math.max(...all).toFixed(0)} ms`);
  sayTimes("From a step to the probabilities", times.probabilities);
  sayTimes("From a step to the triangle", times.figures);
  sayTimes("Between probabilities in a sweep", times.gaps);
}

try {
  const unknown = positionals.find((part) => !PARTS.includes(part));
  if (unknown)
    throw new Error(`There is no part called ${unknown}. There are: ${PARTS.join(", ")}`);
  const parts = positionals.length ? positionals : PARTS;
  const folder = options.input ?? input(25_000);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Chromium ${browser.version()}`);
  if (parts.includes("speed")) await compare(folder, 6, Number(options.repeats));
  if (parts.includes("page")) await page(folder);
  if (parts.includes("large")) await compare(folder, 27, 1);
  if (parts.includes("tenfold")) await tenfold(folder);
  if (parts.includes("lessons")) await lessons();
  if (parts.includes("release")) await release();
  if (parts.includes("measurement")) await measurement();
} finally {
  await browser.close();
  server.close();
}
