// Serves a folder on loopback. scripts/serve, the browser tests and the benchmark use it.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, posix } from "node:path";
import { pathToFileURL } from "node:url";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
};

/**
 * @param {string} folder
 * @param {{ port?: number, prefix?: string }} options Port 0 takes a free one.
 * @returns {Promise<{ url: string, server: import("node:http").Server }>}
 */
export function serve(folder, { port = 0, prefix = "/" } = {}) {
  const server = createServer(async (request, response) => {
    try {
      const path = posix.normalize(
        decodeURIComponent(new URL(request.url ?? "", "http://localhost").pathname),
      );
      if (!path.startsWith(prefix)) throw new Error("outside the site");
      const name = path.slice(prefix.length) || "index.html";
      const body = await readFile(join(folder, name));
      const type = TYPES[extname(name)] ?? "application/octet-stream";
      response.writeHead(200, { "content-type": type, "cache-control": "no-cache" }).end(body);
    } catch {
      response.writeHead(404).end("Not found");
    }
  });
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      const address = /** @type {import("node:net").AddressInfo} */ (server.address());
      resolve({ url: `http://127.0.0.1:${address.port}${prefix}`, server });
    });
  });
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  const [folder, port] = process.argv.slice(2);
  const { url } = await serve(folder, { port: Number(port) }).catch((error) => {
    console.error(`Cannot serve on port ${port} (${error.code}). Give another: scripts/serve 8081`);
    process.exit(1);
  });
  console.log(`chainmix is at ${url} (Ctrl-C stops it)`);
}
