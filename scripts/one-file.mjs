// Folds the built site into chainmix.html, which runs from file:// and is the mould for saved pages.
// Also packs the modules and writes the help. Trunk and scripts/site.mjs run it after each build.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { guide, HELP_STYLE, manual } from "./help.mjs";
import { pack } from "./pack.mjs";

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
async function embed(name) {
  const wasm = await pack(join(site, `${name}_bg.wasm`));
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
const [unpacker, boot] = ["xz-decompress.min.js", "boot.js"].map(text);
const scripts = [
  '<script id="analysis" type="text/plain"></script>',
  `<script id="guide" type="text/plain">${guide()}</script>`,
  ...(await Promise.all(["app", "hdf5"].map(embed))).flat(),
  `<script>${boot}</script>`,
];
const replacements = [
  ["script-src 'self'", `script-src ${allow(unpacker)} ${allow(boot)}`],
  // The guide opens from a blob, which inherits this policy.
  ["style-src 'self'", `style-src ${allow(style)} ${allow(HELP_STYLE)}`],
  ["</head>", `<style>${style}</style></head>`],
  ['<script src="xz-decompress.min.js"></script>', `<script>${unpacker}</script>`],
  ['<script src="boot.js"></script>', scripts.join("\n")],
];

let page = index.replace(sheetLinks, "");
for (const [old, fresh] of replacements) {
  if (!page.includes(old)) throw new Error(`index.html lacks ${old}`);
  page = page.replace(old, () => fresh);
}
writeFileSync(join(site, "chainmix.html"), page);
