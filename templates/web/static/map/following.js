// Keeps the marks up with the camera, one request at a time, so that a long drag builds no queue.
import { latitudeOf, project } from "./camera.js";
import { prepare } from "./marks.js";
import { panel } from "./parts.js";
import { asker } from "./server.js";

const REST_MS = 60;

// Gives a function that asks again, for when `choice` has changed.
export function follow(camera, scene, choice) {
  const ask = asker("view");
  let isStale = false, isRunning = false;

  async function refresh() {
    isStale = true;
    if (isRunning) return;
    isRunning = panel.ariaBusy = true;
    while (isStale) {
      isStale = false;
      const { x, y, zoom, widthPx, heightPx } = camera;
      const size = { width_px: widthPx, height_px: heightPx };
      const view = await ask({ longitude: x, latitude: latitudeOf(y), zoom, ...size, ...choice });
      if (view) {
        const places = view.places.map((place) => ({ ...place, point: project(place.at) }));
        scene.show({ marks: prepare(view), places, hovered: null });
      }
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
    }
    isRunning = panel.ariaBusy = false;
    // So that Back, from a well's page, finds the map as it was left.
    history.replaceState({ ...history.state, map: { point: [camera.x, camera.y], zoom: camera.zoom, choice } }, "");
  }

  camera.addEventListener("move", refresh);
  return refresh;
}
