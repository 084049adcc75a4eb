// Runs requests on the packed Python, as the worker would. Prints each failing demo's first error.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { loadPyodide } from "pyodide";
import { drawer } from "../assets/drawer.js";

const { folder, requests } = JSON.parse(await text(process.stdin));
const { file } = JSON.parse(readFileSync(join(folder, "parts.json")))["ours.zip"];
const pyodide = await loadPyodide({ stdout: console.error });
const failed = {};
try {
  const draw = drawer(pyodide, new Uint8Array(gunzipSync(readFileSync(join(folder, file)))));
  for (const request of requests) failed[request.name] ??= draw(request).frame.error;
  console.log(JSON.stringify(failed));
} catch (error) {
  console.error(error.message); // or Node prints all of Pyodide's source
  process.exitCode = 1;
}
