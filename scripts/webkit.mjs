// Drives WebKitGTK, the engine of Safari, through its WebDriver on a display of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findBrowser } from "./browsers.mjs";

/** The key under which WebDriver names an element. */
const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";
const SCRIPT_TIMEOUT_MS = 300_000;
const START_TIMEOUT_MS = 60_000;

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * Sends one WebDriver command.
 * @param {string} url
 * @param {object} [body] Makes it a POST.
 * @returns {Promise<any>}
 */
async function send(url, body, method = body ? "POST" : "GET") {
  const response = await fetch(url, { method, body: body && JSON.stringify(body) });
  const { value } = /** @type {{ value: any }} */ (await response.json());
  if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
  return value;
}

/** Starts the driver with an empty home folder, and waits until it answers. */
async function startDriver() {
  const [port, home] = [await freePort(), mkdtempSync(join(tmpdir(), "chainmix-webkit-"))];
  const screen = ["-a", "-s", "-screen 0 1400x1000x24"];
  const program = ["dbus-run-session", findBrowser("webkit") ?? "", `--port=${port}`];
  const env = { ...process.env, HOME: home, WEBKIT_DISABLE_COMPOSITING_MODE: "1" };
  const child = spawn("xvfb-run", [...screen, ...program], {
    env,
    detached: true,
    stdio: "ignore",
  });
  const ended = once(child, "exit");
  async function stop() {
    if (child.pid && child.exitCode === null) process.kill(-child.pid);
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  const [url, deadline] = [`http://127.0.0.1:${port}`, Date.now() + START_TIMEOUT_MS];
  while (!(await send(`${url}/status`).catch(() => false))) {
    if (Date.now() > deadline || child.exitCode !== null) {
      await stop();
      throw new Error("WebKitWebDriver did not start. It needs xvfb-run and dbus-run-session.");
    }
    await sleep(100);
  }
  return { url, stop };
}

/** One window of WebKit, with a fresh profile. */
export async function launchWebKit() {
  const driver = await startDriver();
  const capabilities = { alwaysMatch: { timeouts: { script: SCRIPT_TIMEOUT_MS } } };
  const { sessionId } = await send(`${driver.url}/session`, { capabilities }).catch(
    async (error) => {
      await driver.stop();
      throw error;
    },
  );
  const session = `${driver.url}/session/${sessionId}`;
  await send(`${session}/window/rect`, { width: 1360, height: 950 });
  /** @param {string} selector */
  async function element(selector) {
    const found = await send(`${session}/element`, { using: "css selector", value: selector });
    return `${session}/element/${found[ELEMENT]}`;
  }
  return {
    /** @param {string} url */
    goto: (url) => send(`${session}/url`, { url }),
    /**
     * @param {Function} run A function that needs nothing from outside the page.
     * @param {unknown[]} args
     */
    evaluate: (run, ...args) =>
      send(`${session}/execute/sync`, { script: `return (${run})(...arguments)`, args }),
    /** @param {string} selector */
    click: async (selector) => send(`${await element(selector)}/click`, {}),
    /** @param {string} selector @param {string[]} paths */
    choose: async (selector, paths) =>
      send(`${await element(selector)}/value`, { text: paths.join("\n") }),
    screenshot: async () => Buffer.from(await send(`${session}/screenshot`), "base64"),
    close: () => send(session, undefined, "DELETE").finally(driver.stop),
  };
}
