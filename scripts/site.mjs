// Puts the site together from the compiled modules, as Trunk does but without wasm-opt, so that
// scripts/serve needs neither. It follows the same `data-trunk` links of index.html.
// Usage: node scripts/site.mjs MODULES SITE, with the folder of the .wasm files and the one to write.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);
const [modules, site] = process.argv.slice(2);
/** @type {Promise<unknown>[]} */
const bindings = [];

/**
 * Carries out one link, and gives the markup that takes its place.
 * @param {string} link
 */
function follow(link) {
  const pairs = Array.from(link.matchAll(/([\w-]+)="([^"]*)"/g), ([, key, value]) => [key, value]);
  const { rel, href, "data-bin": name, "data-bindgen-target": target } = Object.fromEntries(pairs);
  if (rel === "rust") {
    const flags = [`--target=${target}`, `--out-dir=${site}`, `--out-name=${name}`];
    const wasm = join(modules, `${name}.wasm`);
    bindings.push(
      run("wasm-bindgen", [...flags, "--no-typescript", "--remove-name-section", wasm]),
    );
  } else if (["css", "copy-file", "copy-dir"].includes(rel)) {
    cpSync(href, join(site, basename(href)), { recursive: true });
  } else {
    throw new Error(`scripts/site.mjs does not know what to do with ${link}`);
  }
  return rel === "css" ? `<link rel="stylesheet" href="./${basename(href)}" />` : "";
}

rmSync(site, { recursive: true, force: true });
mkdirSync(site, { recursive: true });
const index = readFileSync("index.html", "utf8").replace(/<link\s+data-trunk[^>]*>/g, follow);
writeFileSync(join(site, "index.html"), index);
await Promise.all(bindings);
await run("node", ["scripts/one-file.mjs"], { env: { ...process.env, TRUNK_STAGING_DIR: site } });
