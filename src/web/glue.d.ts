// What boot.js uses of the script that wasm-bindgen writes.
declare const wasm_bindgen: {
  (options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  initSync(options: { module: WebAssembly.Module }): unknown;
  startPage(host: {
    saved?: Blob;
    newWorker(): Worker;
    newHdf5Worker(): Promise<Worker>;
    pageWith(analysis: Blob): Promise<Blob>;
  }): void;
  serve(command: unknown): void;
  openFiles(files: File[]): Promise<void>;
  report(): Promise<string>;
  memoryInUse(): Promise<number>;
};

// Workers have this, and the page's own types do not.
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

// What xz-decompress.min.js defines.
interface Window {
  "xz-decompress": { XzReadableStream: new (packed: ReadableStream | null) => ReadableStream };
}
