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

  /** @param {string} id */
  const embedded = (id) => document.getElementById(id)?.textContent;

  /** The analysis that this document carries, and the way to get the one-file page without any. */
  function ownPage() {
    const analysis = document.getElementById("analysis");
    if (!analysis) return { template: async () => (await get("chainmix.html")).text() };
    const saved = analysis.textContent ? decode(analysis.textContent) : undefined;
    analysis.textContent = "";
    // Taken before the page draws anything, so that a saved page can save itself again.
    const template = `<!doctype html>\n${document.documentElement.outerHTML}`;
    return { saved, template: async () => template };
  }

  /** Runs in each worker, after the glue. Its first message is the compiled module. */
  function workerMain() {
    /** WebKit lets no worker of a page from file:// read any blob. */
    function canReadBlobs() {
      try {
        return new FileReaderSync().readAsArrayBuffer(new Blob(["-"])).byteLength > 0;
      } catch {
        return false;
      }
    }

    /**
     * Gives each blob in a command its bytes as `borrowed`, which the page reads for it.
     * @param {unknown} value
     * @param {MessagePort} page
     */
    async function borrowBytes(value, page) {
      if (value instanceof Blob) {
        page.postMessage(value);
        const { data } = await new Promise((resolve) => (page.onmessage = resolve));
        Object.assign(value, { borrowed: data });
      } else if (value && typeof value === "object" && !ArrayBuffer.isView(value)) {
        for (const inner of Object.values(value)) await borrowBytes(inner, page);
      }
    }

    self.onmessage = ({ data: module }) => {
      wasm_bindgen.initSync({ module });
      if (canReadBlobs()) {
        self.onmessage = ({ data: command }) => wasm_bindgen.serve(command);
        return;
      }
      const { port1: page, port2 } = new MessageChannel();
      self.postMessage(port2, { transfer: [port2] });
      let queue = Promise.resolve();
      self.onmessage = ({ data: command }) => {
        queue = queue
          .then(() => borrowBytes(command, page))
          .then(() => wasm_bindgen.serve(command))
          .catch(reportError);
      };
    };
  }

  /**
   * Reads blobs for a worker that has sent a port to ask by. One that cannot be read gives null.
   * @param {MessageEvent} event
   */
  function lendBytes(event) {
    const port = event.data;
    if (!(port instanceof MessagePort)) return;
    event.stopImmediatePropagation();
    port.onmessage = async ({ data: blob }) => {
      const bytes = await blob.arrayBuffer().catch(() => null);
      port.postMessage(bytes, bytes ? [bytes] : []);
    };
  }

  /** @param {string} source */
  function scriptUrl(source) {
    return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  }

  /**
   * Unpacks a module as it arrives, and compiles it.
   * @param {string} name
   */
  async function compile(name) {
    const own = embedded(`${name}-wasm`);
    const { body } = own ? new Response(decode(own)) : await get(`${name}_bg.wasm.xz`);
    const wasm = new Response(new window["xz-decompress"].XzReadableStream(body));
    return WebAssembly.compile(await wasm.arrayBuffer());
  }

  /**
   * Loads a module, from this document if it holds it and from the site otherwise.
   * @param {string} name
   */
  async function load(name) {
    const [glue, module] = await Promise.all([
      embedded(`${name}-glue`) ?? get(`${name}.js`).then((response) => response.text()),
      compile(name),
    ]);
    const workerUrl = scriptUrl(`${glue}\n(${workerMain})();`);
    function newWorker() {
      const worker = new Worker(workerUrl);
      worker.addEventListener("message", lendBytes);
      worker.postMessage(module);
      return worker;
    }
    return { glue, module, newWorker };
  }

  /** The one-file page has no help.html beside it, so its link leads to the guide that it carries. */
  function linkOwnGuide() {
    const guide = embedded("guide");
    if (!guide) return;
    const url = URL.createObjectURL(new Blob([guide], { type: "text/html" }));
    for (const kind of ["pointerdown", "click"]) {
      addEventListener(kind, () => document.getElementById("help")?.setAttribute("href", url));
    }
  }

  async function start() {
    linkOwnGuide();
    const { saved, template } = ownPage();
    const { glue, module, newWorker } = await load("app");
    await new Promise((onload, onerror) => {
      document.head.append(
        Object.assign(document.createElement("script"), { src: scriptUrl(glue), onload, onerror }),
      );
    });
    await wasm_bindgen({ module_or_path: module });
    /** @type {Awaited<ReturnType<typeof load>> | undefined} */
    let hdf5;
    wasm_bindgen.startPage({
      saved,
      newWorker,
      newHdf5Worker: async () => (hdf5 ??= await load("hdf5")).newWorker(),
      /** @param {Blob} analysis */
      async pageWith(analysis) {
        const page = await template();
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
      location.protocol === "file:" && !document.getElementById("analysis")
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
