// Folds the built site into chainmix.html, which runs from file:// and is the mould for saved pages.
// Also writes the help. Trunk and scripts/site.mjs run this after each build.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { guide, HELP_STYLE, manual } from "./help.mjs";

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

/** @param {string} name A wasm module. */
function embed(name) {
  const wasm = gzipSync(readFileSync(join(site, `${name}_bg.wasm`)), { level: 9 });
  return [
    `<script id="${name}-glue" type="text/plain">${text(`${name}.js`)}</script>`,
    `<script id="${name}-wasm" type="text/plain">${wasm.toString("base64")}</script>`,
  ];
}

// Trunk leaves its own instruction behind when it injects no script for it.
const index = text("index.html").replace(/(<!--.*?-->|<link data-trunk[^>]*>)\s*/g, "");
writeFileSync(join(site, "index.html"), index);
writeFileSync(join(site, "help.html"), manual(allow));

const sheetLinks = /<link rel="stylesheet" href="([^"]+)"[^>]*>\s*/g;
const style = Array.from(index.matchAll(sheetLinks), ([, name]) => text(name)).join("\n");
const boot = text("boot.js");
const scripts = [
  '<script id="analysis" type="text/plain"></script>',
  `<script id="guide" type="text/plain">${guide()}</script>`,
  ...["app", "hdf5"].flatMap(embed),
  `<script>${boot}</script>`,
];
const replacements = [
  ["script-src 'self'", `script-src ${allow(boot)}`],
  // The guide opens from a blob, which inherits this policy.
  ["style-src 'self'", `style-src ${allow(style)} ${allow(HELP_STYLE)}`],
  ["</head>", `<style>${style}</style></head>`],
  ['<script src="boot.js"></script>', scripts.join("\n")],
];

let page = index.replace(sheetLinks, "");
for (const [old, fresh] of replacements) {
  if (!page.includes(old)) throw new Error(`index.html lacks ${old}`);
  page = page.replace(old, () => fresh);
}
writeFileSync(join(site, "chainmix.html"), page);
