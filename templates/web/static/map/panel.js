// The map's panel: puts the parts together. The server chooses what is in view, and words it.
import { offerBoundaries } from "./boundaries.js";
import { Camera, projectBounds } from "./camera.js";
import { Card } from "./card.js";
import { follow } from "./following.js";
import { listen } from "./gestures.js";
import { offerLegend } from "./legend.js";
import { nearest } from "./marks.js";
import { entry, figure, note, panel, part, parts } from "./parts.js";
import { Scene } from "./scene.js";
import { offerSearch } from "./search.js";
import { asker, wellAddress } from "./server.js";

function listFlagged(outline, visit) {
  part("flagged").hidden = !outline.flagged_count;
  part("flagged-count").textContent = figure(outline.flagged_count);
  const entries = outline.flagged.map((well) => entry(well, visit));
  part("flagged-list").replaceChildren(...entries, note(outline.more_flagged));
}

function showEmpty(outline) {
  part("empty").hidden = false;
  part("side").hidden = !outline.flagged_count;
  listFlagged(outline, (well) => location.assign(wellAddress(well.row)));
}

function offerMoves(camera, scene, card, showAll) {
  const canvas = part("canvas"), under = (at, reachPx) => nearest(scene.content.marks, camera, at, reachPx);
  const open = (mark) => {
    if (!mark) card.close();
    else if (mark.isOneSpot) card.open(mark.row);
    else camera.fit(projectBounds(mark.bounds), camera.zoom + 4);
  };
  listen(canvas, camera, {
    showAll,
    choose: (at) => open(under(at)),
    chooseMiddle: () => open(under([camera.widthPx / 2, camera.heightPx / 2], Infinity)),
    hover: (at) => {
      const hovered = at && under(at);
      canvas.style.cursor = hovered ? "pointer" : "";
      if (hovered !== scene.content.hovered) scene.show({ hovered });
    },
  });
  part("zoom-in").addEventListener("click", () => camera.zoomBy(1));
  part("zoom-out").addEventListener("click", () => camera.zoomBy(-1));
  part("show-all").addEventListener("click", showAll);
}

async function showMap(outline) {
  for (const element of [part("canvas"), part("side"), ...parts("tool")]) element.hidden = false;
  part("summary").textContent = outline.summary;
  const asked = new URLSearchParams(location.search), left = history.state?.map;
  const choice = left?.choice ?? { colour: asked.get("colour") === "plan" ? "plan" : "verdict", hidden: [] };
  const camera = new Camera(), scene = new Scene(part("canvas"), part("scale"), camera), card = new Card(camera, scene);
  const bounds = projectBounds(outline.bounds), visitWell = (well) => card.visit(well.row);
  const visitPlace = (place) => {
    card.close();
    camera.fit(projectBounds(place.bounds));
  };

  if (left) camera.look(left.point, left.zoom);
  else camera.fit(bounds);
  if (!left && asked.has("well")) await card.visit(asked.get("well"));
  const refresh = follow(camera, scene, choice);
  offerMoves(camera, scene, card, () => camera.fit(bounds));
  offerLegend(outline.legends, choice, refresh);
  offerSearch(visitPlace, visitWell);
  offerBoundaries(camera, scene, bounds);
  listFlagged(outline, visitWell);
  await refresh();
}

const outline = await asker("outline")();
part("loading").hidden = true;
if (outline?.bounds) await showMap(outline);
else if (outline) showEmpty(outline);
panel.ariaBusy = "false";
