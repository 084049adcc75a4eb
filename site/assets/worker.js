// Fetches Python from this site, starts it, and answers each request with a frame.
import { drawer } from "./drawer.js";

const FOLDER = new URL("../python/", import.meta.url);
const download = fetch.bind(self);

async function get(name, options) {
  const response = await download(new URL(name, FOLDER), options);
  if (!response.ok) throw new Error(`${name} gave the status ${response.status}.`);
  return response;
}

// The parts, unpacked. They stay in the browser's storage, if it has any, for the site's other pages.
async function fetchParts() {
  const parts = await (await get("parts.json", { cache: "no-cache" })).json();
  const store = await self.caches?.open(FOLDER.href).catch(() => undefined);
  const addresses = Object.values(parts).map(({ file }) => new URL(file, FOLDER).href);
  for (const old of (await store?.keys()) ?? []) if (!addresses.includes(old.url)) store.delete(old);
  const total = Object.values(parts).reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  const unpack = async ([name, { file }], i) => {
    const kept = await store?.match(addresses[i]);
    const reader = (kept ?? (await get(file))).body.getReader();
    const chunks = [];
    for (let chunk; (chunk = (await reader.read()).value); chunks.push(chunk)) {
      postMessage({ progress: [(done += chunk.length), total] });
    }
    const packed = new Blob(chunks);
    const stream = packed.stream().pipeThrough(new DecompressionStream("gzip"));
    const bytes = await new Response(stream).arrayBuffer();
    if (!kept) await store?.put(addresses[i], new Response(packed)).catch(() => {}); // it may be full
    return [name, bytes];
  };
  return Object.fromEntries(await Promise.all(Object.entries(parts).map(unpack)));
}

async function start() {
  const parts = await fetchParts();
  // Pyodide asks for its files by name, and gets those that are in hand.
  self.fetch = async (address) => {
    const name = String(address).split("/").pop();
    if (!parts[name]) throw new Error(`${name} is not part of this site.`);
    return new Response(parts[name], { headers: { "Content-Type": "application/wasm" } });
  };
  const program = new Blob([parts["pyodide.asm.mjs"]], { type: "text/javascript" });
  const { default: createPyodideModule } = await import(URL.createObjectURL(program));
  const { loadPyodide } = await import(new URL("pyodide.js", FOLDER));
  const pyodide = await loadPyodide({ indexURL: FOLDER.href, createPyodideModule });
  return drawer(pyodide, parts["ours.zip"]);
}

const started = start();
started.catch((error) => postMessage({ failed: error.message }));
onmessage = async ({ data: { id, request } }) => {
  try {
    const reply = (await started)(request);
    postMessage({ id, ...reply }, [reply.numbers.buffer]);
  } catch (error) {
    postMessage({ failed: error.message });
  }
};
