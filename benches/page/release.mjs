// A made-up data release in DESI's layout, and what the page needs to open it.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { megabytes, settled } from "./probes.mjs";

const EXTRAS = [[], ["a"], ["b"], ["c"], ["d"], ["e"], ["a", "b"], ["a", "c"]];
const SHARED = ["p1", "p2", "p3", "p4", "p5", "p6"];
const [CHAINS, ROWS] = [4, 4000];

/**
 * Writes 8 models of unit Gaussians for each data set, as MODEL/DATA/chain.
 * @param {string} folder
 * @param {number} datasets
 */
export function writeRelease(folder, datasets) {
  let state = 1;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  for (let data = 1; data <= datasets; data++) {
    for (const extras of EXTRAS) {
      const place = join(folder, ["base", ...extras].join("_"), `survey${data}`);
      const names = [...SHARED, ...extras];
      const lnVolume = names.length * Math.log(20);
      const row = () => {
        const point = names.map(normal);
        const chi2 = point.reduce((sum, x) => sum + x * x, 0);
        const values = [1, lnVolume + chi2 / 2, ...point, lnVolume, chi2];
        return values.map((value) => value.toPrecision(8).padStart(15)).join(" ");
      };
      const priors = names.map((name) => `  ${name}: {prior: {min: -10, max: 10}}\n`).join("");
      mkdirSync(place, { recursive: true });
      writeFileSync(
        join(place, "chain.updated.yaml"),
        `likelihood: {survey${data}: {}}\nsampler: {mcmc: {}}\nparams:\n${priors}`,
      );
      for (let chain = 1; chain <= CHAINS; chain++) {
        const header = `# weight minuslogpost ${names.join(" ")} minuslogprior chi2`;
        const lines = [header, ...Array.from({ length: ROWS }, row), ""];
        writeFileSync(join(place, `chain.${chain}.txt`), lines.join("\n"));
      }
    }
  }
}

/**
 * The seconds until `ready`, and then the memory of wasm and, on Linux, of the page's whole process.
 * @param {import("./probes.mjs").Page} page
 * @param {string} folder
 */
export async function timeRelease(page, folder) {
  const started = performance.now();
  await page.setInputFiles("#folder", folder, { timeout: 0 });
  await settled(page);
  const seconds = (performance.now() - started) / 1000;
  const script =
    "for p in $(pgrep -f 'type=[r]enderer'); do grep '^Pss:' /proc/$p/smaps_rollup; done; true";
  const sizes = execFileSync("sh", ["-c", script], { encoding: "utf8" }).match(/\d+/g) ?? [];
  const processMegabytes = sizes.reduce((sum, size) => sum + Number(size) / 1000, 0);
  return { seconds, wasmMegabytes: await megabytes(page), processMegabytes };
}
