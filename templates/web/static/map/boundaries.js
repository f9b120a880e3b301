// The list of boundary files: adding, removing, and fetching their shapes.
import { entry, make, panel, part, words } from "./parts.js";
import { get, post } from "./server.js";
import { around, overlap, prepare } from "./shapes.js";

const refusal = (text) => make("p", { className: "map-error" }, text);

export function offerBoundaries(camera, scene, wellBounds) {
  const input = part("upload");

  async function load(name) {
    const { shapes = [], error } = await get("boundaries/shapes", { file: name });
    const prepared = shapes.map(prepare);
    return { name, error, shapes: prepared, bounds: error ? null : around(prepared.map((shape) => shape.bounds)) };
  }

  function line({ name, error, bounds }) {
    const onclick = () => send("boundaries/remove", [name]), ariaLabel = `${words.remove} ${name}`;
    return make(
      "div",
      { className: "map-file" },
      entry({ name }, () => bounds && camera.fit(bounds)),
      make("button", { type: "button", className: "map-remove", ariaLabel, onclick }, words.remove),
      error && refusal(error),
      bounds && !overlap(bounds, wellBounds) && make("p", { className: "map-warning" }, words.elsewhere),
    );
  }

  // One bad file does not hold up the others.
  async function send(path, files) {
    if (input.disabled) return;
    input.disabled = true;
    const errors = [];
    for (const file of files) errors.push((await post(path, file)).error);
    const listed = await get("boundaries");
    if (!listed.error) {
      const loaded = await Promise.all(listed.names.map(load));
      part("limits").textContent = listed.limits;
      part("files").replaceChildren(...loaded.map(line));
      scene.show({ shapes: loaded.flatMap((file) => file.shapes) });
    }
    const told = [...new Set([...errors, listed.error])].filter(Boolean).map(refusal);
    part("refusals").replaceChildren(...told);
    told.at(-1)?.scrollIntoView({ block: "nearest" });
    input.value = "";
    input.disabled = false;
  }

  input.addEventListener("change", () => send("boundaries", [...input.files]));
  panel.addEventListener("dragover", (event) => event.preventDefault());
  panel.addEventListener("drop", (event) => {
    event.preventDefault();
    event.stopPropagation(); // the page would take it for a table of wells
    send("boundaries", [...event.dataTransfer.files]);
  });
  send("boundaries", []);
}
