// Packs the site's wasm modules with xz, which boot.js undoes. That is a quarter smaller than gzip,
// and does not depend on what the host compresses.
import { readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";

const lzma = createRequire(import.meta.url)("lzma-native");

/**
 * Replaces a file by `PATH.xz`, and gives the packed bytes.
 * @param {string} path
 * @returns {Promise<Buffer>}
 */
export async function pack(path) {
  // The page's decoder knows no longer check.
  const packed = await lzma.compress(await readFile(path), { check: lzma.CHECK_CRC32 });
  await Promise.all([writeFile(`${path}.xz`, packed), rm(path)]);
  return packed;
}
