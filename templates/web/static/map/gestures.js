// Mouse, touch and keys, turned into moves of the camera.

const CLICK_SLOP_PX = 5, KEY_STEP_PX = 90, WHEEL_PX_PER_STEP = 200, WHEEL_LINE_PX = 33;

export function listen(canvas, camera, { choose, chooseMiddle, hover, showAll }) {
  const pointers = new Map();
  let travelledPx = 0;
  const at = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const apart = (one, other) => Math.max(Math.hypot(one[0] - other[0], one[1] - other[1]), 1);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, at(event));
    travelledPx = pointers.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId), now = at(event);
    if (!before) return hover(now);
    pointers.set(event.pointerId, now);
    travelledPx += Math.hypot(now[0] - before[0], now[1] - before[1]);
    const other = [...pointers.values()].find((each) => each !== now);
    if (other) camera.zoomBy(Math.log2(apart(now, other) / apart(before, other)), other);
    else camera.pan(before[0] - now[0], before[1] - now[1]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelledPx < CLICK_SLOP_PX) choose(at(event));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hover(null));
  canvas.addEventListener("dblclick", (event) => camera.zoomBy(1, at(event)));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const steps = -event.deltaY * (event.deltaMode ? WHEEL_LINE_PX : 1) / WHEEL_PX_PER_STEP;
    camera.zoomBy(Math.max(-1, Math.min(steps, 1)), at(event));
  }, { passive: false });

  const keys = {
    ArrowLeft: () => camera.pan(-KEY_STEP_PX, 0),
    ArrowRight: () => camera.pan(KEY_STEP_PX, 0),
    ArrowUp: () => camera.pan(0, -KEY_STEP_PX),
    ArrowDown: () => camera.pan(0, KEY_STEP_PX),
    "+": () => camera.zoomBy(1),
    "=": () => camera.zoomBy(1),
    "-": () => camera.zoomBy(-1),
    Home: showAll,
    Enter: chooseMiddle,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return; // those are the browser's
    event.preventDefault();
    keys[event.key]();
  });
}
