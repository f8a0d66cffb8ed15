// Folds the built site into chainmix.html, which runs from file:// and is the mould for saved pages.
// Trunk runs this after each build.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const site = process.env.TRUNK_STAGING_DIR ?? "dist";

/** @param {string} name */
function text(name) {
  const contents = readFileSync(join(site, name), "utf8");
  if (name !== "index.html" && /<\/(script|style)|<!--/i.test(contents)) {
    throw new Error(`${name} holds markup that would end its element`);
  }
  return contents;
}

/** @param {string} source */
function allow(source) {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

// Trunk leaves its own instruction behind when it injects no script for it.
const index = text("index.html").replace(/<link data-trunk[^>]*>\s*/, "");
writeFileSync(join(site, "index.html"), index);

const sheetLinks = /<link rel="stylesheet" href="([^"]+)"[^>]*>\s*/g;
const style = Array.from(index.matchAll(sheetLinks), ([, name]) => text(name)).join("\n");
const boot = text("boot.js");
const wasm = gzipSync(readFileSync(join(site, "app_bg.wasm")), { level: 9 }).toString("base64");
const scripts = [
  '<script id="analysis" type="text/plain"></script>',
  `<script id="glue" type="text/plain">${text("app.js")}</script>`,
  `<script id="wasm" type="text/plain">${wasm}</script>`,
  `<script>${boot}</script>`,
];
const replacements = [
  ["script-src 'self'", `script-src ${allow(boot)}`],
  ["style-src 'self'", `style-src ${allow(style)}`],
  ["</head>", `<style>${style}</style></head>`],
  ['<script src="boot.js"></script>', scripts.join("\n")],
];

let page = index.replace(sheetLinks, "");
for (const [old, fresh] of replacements) {
  if (!page.includes(old)) throw new Error(`index.html lacks ${old}`);
  page = page.replace(old, () => fresh);
}
writeFileSync(join(site, "chainmix.html"), page);
