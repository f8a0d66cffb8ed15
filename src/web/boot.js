// Starts the wasm module, from the site's files or from the one-file page's own text, and hands it
// what only JavaScript can provide. Everything else is in Rust.
"use strict";

(() => {
  const ANALYSIS_OPEN = '<script id="analysis" type="text/plain">';

  /** @param {string} base64 */
  function decode(base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Blob([bytes]);
  }

  /**
   * @param {Blob} blob
   * @returns {Promise<string>}
   */
  function encode(blob) {
    return new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result).replace(/^[^,]*,/, ""));
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(blob);
    });
  }

  /** @param {string} name */
  async function get(name) {
    const response = await fetch(name);
    if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
    return response;
  }

  /** The parts of the app, when this document holds them. */
  function embeddedParts() {
    const [analysis, glue, wasm] = ["analysis", "glue", "wasm"].map((id) =>
      document.getElementById(id),
    );
    if (!analysis || !glue || !wasm) return null;
    const saved = analysis.textContent ? decode(analysis.textContent) : undefined;
    analysis.textContent = "";
    // Taken before the page draws anything, so that a saved page can save itself again.
    const template = `<!doctype html>\n${document.documentElement.outerHTML}`;
    const unzipped = decode(wasm.textContent).stream().pipeThrough(new DecompressionStream("gzip"));
    return {
      saved,
      glue: glue.textContent,
      wasm: new Response(unzipped),
      template: async () => template,
    };
  }

  async function servedParts() {
    const [glue, wasm] = await Promise.all([get("app.js"), get("app_bg.wasm")]);
    const template = async () => (await get("chainmix.html")).text();
    return { saved: undefined, glue: await glue.text(), wasm, template };
  }

  /** Runs in each worker, after the glue. Its first message is the compiled module. */
  function workerMain() {
    self.onmessage = ({ data: module }) => {
      wasm_bindgen.initSync({ module });
      self.onmessage = ({ data: command }) => wasm_bindgen.serve(command);
    };
  }

  /** @param {string} source */
  function scriptUrl(source) {
    return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  }

  async function start() {
    const parts = embeddedParts() ?? (await servedParts());
    const glueLoaded = new Promise((onload, onerror) => {
      document.head.append(
        Object.assign(document.createElement("script"), {
          src: scriptUrl(parts.glue),
          onload,
          onerror,
        }),
      );
    });
    const module = await WebAssembly.compile(await parts.wasm.arrayBuffer());
    await glueLoaded;
    await wasm_bindgen({ module_or_path: module });
    const workerUrl = scriptUrl(`${parts.glue}\n(${workerMain})();`);
    wasm_bindgen.startPage({
      saved: parts.saved,
      newWorker() {
        const worker = new Worker(workerUrl);
        worker.postMessage(module);
        return worker;
      },
      /** @param {Blob} analysis */
      async pageWith(analysis) {
        const page = await parts.template();
        const at = page.indexOf(ANALYSIS_OPEN) + ANALYSIS_OPEN.length;
        if (at < ANALYSIS_OPEN.length) throw new Error("chainmix.html is not the one-file page");
        return new Blob([page.slice(0, at), await encode(analysis), page.slice(at)], {
          type: "text/html",
        });
      },
    });
    return wasm_bindgen;
  }

  const started = start();
  started.catch((error) => {
    const status = document.getElementById("starting");
    const remedy =
      location.protocol === "file:" && !document.getElementById("wasm")
        ? "Open chainmix.html instead, or serve this folder."
        : "It needs a browser from 2023 or later, with WebAssembly.";
    if (status) status.textContent = `chainmix could not start (${error}). ${remedy}`;
  });

  Object.assign(window, {
    chainmix: {
      /** @param {Iterable<File>} files */
      async open(files) {
        const list = Array.from(files);
        await (await started).openFiles(list);
      },
      report: async () => JSON.parse(await (await started).report()),
      memory: async () => (await started).memoryInUse(),
    },
  });
})();
