// Puts the course into a running Pyodide, and returns the function that draws a frame.
export function drawer(pyodide, packages) {
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  pyodide.unpackArchive(packages, "zip", { extractDir });
  const { draw } = pyodide.pyimport("in_browser.worker");
  return (request) => {
    const reply = draw(JSON.stringify(request));
    const [frame, bytes] = reply.toJs();
    reply.destroy();
    return { frame: JSON.parse(frame), numbers: new Float64Array(bytes.slice().buffer) };
  };
}
