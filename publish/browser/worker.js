// Starts Python, then answers its pages' calls. It runs as a shared worker, or as one page's own.
// static/python.js is the other end, and publish/runtime.py makes the files.
"use strict";

const SITE_PACKAGES = "/lib/python3.12/site-packages/";
const network = self.fetch.bind(self);
const FILES = "/files/";
const pages = new Set();
let pyodide, ask, starting;

const tellAll = (message) => pages.forEach((page) => page.postMessage(message));

/** Fetch one gzipped file. Its name holds its hash, so any cached copy will do. */
async function download({ file }, count) {
  const response = await network(file, { cache: "force-cache" });
  if (!response.ok) throw new Error(`${file} answered ${response.status}`);
  const meter = new TransformStream({
    transform(chunk, stream) {
      count(chunk.length);
      stream.enqueue(chunk);
    },
  });
  const body = response.body.pipeThrough(meter).pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(body).arrayBuffer());
}

/** Write a pack's files: one line of JSON with their names and sizes, then their contents. */
function unpack(pack) {
  let at = pack.indexOf(10) + 1;
  for (const [name, size] of JSON.parse(new TextDecoder().decode(pack.subarray(0, at)))) {
    const path = SITE_PACKAGES + name;
    pyodide.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    pyodide.FS.writeFile(path, pack.subarray(at, (at += size)), { canOwn: true });
  }
}

async function start(listing) {
  const manifest = Object.entries(listing).filter(([name]) => name !== "worker.js");
  const total = manifest.reduce((sum, [, { bytes }]) => sum + bytes, 0);
  let received = 0;
  const count = (bytes) => tellAll({ progress: (received += bytes) / total });
  const files = new Map(manifest.map(([name, entry]) => [name, download(entry, count)]));

  // Pyodide asks for its files by their usual names, and gets the ones that are on their way.
  self.fetch = async (url) => {
    const name = String(url).split("/").pop();
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(await files.get(name), { headers: { "Content-Type": type } });
  };
  async function boot() {
    for (const name of ["pyodide.js", "pyodide.asm.js"]) {
      (0, eval)(new TextDecoder().decode(await files.get(name)));
    }
    const indexURL = new URL(".", location.href).href;
    pyodide = await loadPyodide({ indexURL, env: { PYTHONOPTIMIZE: "2" } });
  }
  // Pyodide only logs a failed download and then waits for ever, so each one is watched here.
  await Promise.all([boot(), ...files.values()]);
  tellAll({ progress: 1 }); // a sign of life, before the long silence of the imports
  for (const [name, file] of files) if (name.endsWith(".pack")) unpack(await file);
  files.clear();
  pyodide.pyimport("gc").disable(); // the imports leave next to no garbage, so bridge.py waits for them
  ask = pyodide.pyimport("bridge").answer;
}

/** Python's own errors come back as data, so this one is the runtime's, and nothing can go on. */
function fail(error) {
  console.warn(String(error?.message ?? error));
  tellAll({ failed: error?.type ?? String(error?.message ?? error) }); // Python's have a type
  close(); // so that the next page starts afresh
}

/** Copy the reader's files into Python's memory. bridge.py removes them after the call. */
function place(files) {
  for (const { folder, name, bytes } of files) {
    pyodide.FS.mkdirTree(FILES + folder);
    pyodide.FS.writeFile(`${FILES}${folder}/${name}`, new Uint8Array(bytes), { canOwn: true });
  }
}

async function answer(page, { start: listing, leave, name, request, files }) {
  if (leave) return pages.delete(page);
  if (listing) {
    pages.add(page);
    await (starting ??= start(listing));
    return page.postMessage({ ready: true });
  }
  place(files);
  page.postMessage({ answer: ask(name, JSON.stringify(request)) });
}

function serve(page) {
  page.onmessage = ({ data }) => answer(page, data).catch(fail);
}

if ("onconnect" in self) self.onconnect = ({ ports }) => serve(ports[0]);
else serve(self);
