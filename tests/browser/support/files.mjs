// Chain files for the browser tests, and the command line to compare with.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const SCRATCH = mkdtempSync(join(tmpdir(), "chainmix-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));

/** A path in the reference material beside the checkout, if that is there. */
export function shared(path) {
  const full = join(ROOT, "../shared", path);
  return existsSync(full) ? full : undefined;
}

/** A data set of the Hubble runs: the full ones where they are, else the bundled example's. */
export function hubbleFolder(dataset) {
  const unpacked = join(SCRATCH, "hubble");
  if (!shared("chains/hubble") && !existsSync(unpacked)) {
    execFileSync("python3", ["-m", "zipfile", "-e", join(ROOT, "examples/hubble.zip"), unpacked]);
  }
  return join(shared("chains/hubble") ?? unpacked, dataset);
}

export function filesIn(folder, pattern = /./) {
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
}

export function hubble(dataset, ...models) {
  return filesIn(hubbleFolder(dataset), new RegExp(`^(${models.join("|")})\\.`));
}

export function write(name, contents) {
  const path = join(SCRATCH, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

/** Seeded standard normal draws. */
export function normals(seed) {
  let state = seed;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** A Cobaya run of a unit Gaussian in x, with a flat prior on [-10, 10] and a peak ln L of `peak`. */
export function gaussianRun(
  root,
  { peak = 0, rows = 3000, seed = 1, latex = "x", likelihood = "test" } = {},
) {
  const normal = normals(seed);
  const lines = Array.from({ length: rows }, () => {
    const x = normal();
    const chi2 = x * x - 2 * peak;
    return [1, Math.log(20) + chi2 / 2, x, Math.log(20), chi2].join(" ");
  });
  const yaml = `likelihood: {${likelihood}: {}}\nparams:\n  x: {prior: {min: -10, max: 10}, latex: ${JSON.stringify(latex)}}\n`;
  return [
    write(`${root}.1.txt`, `# weight minuslogpost x minuslogprior chi2\n${lines.join("\n")}\n`),
    write(`${root}.updated.yaml`, yaml),
  ];
}

export const CHAINMIX = process.env.CHAINMIX ?? join(ROOT, "target/release/chainmix");

export function commandLine(...args) {
  return JSON.parse(
    execFileSync(CHAINMIX, [...args, "--json"], { stdio: "pipe", maxBuffer: 1 << 28 }),
  );
}

export function assertNear(found, expected, tolerance) {
  assert.ok(
    Math.abs(found - expected) <= tolerance,
    `found ${found}, expected ${expected} ± ${tolerance}`,
  );
}

/** Equal in shape and text, and in numbers to a relative 1e-9. */
export function assertSameReport(found, expected, place = "report") {
  if (typeof expected === "number" && typeof found === "number") {
    assert.ok(
      Math.abs(found - expected) <= 1e-9 * Math.abs(expected),
      `${place}: ${found} is not ${expected}`,
    );
  } else if (expected && found && typeof expected === "object") {
    assert.deepEqual(Object.keys(found), Object.keys(expected), place);
    for (const key of Object.keys(expected))
      assertSameReport(found[key], expected[key], `${place}.${key}`);
  } else {
    assert.equal(found, expected, place);
  }
}
