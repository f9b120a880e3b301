// Conveniences only: every figure and every piece of markup comes from the server.
"use strict";

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Null while the server cannot be reached, which the page then says.
async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  document.getElementById("offline").hidden = response !== null;
  return response;
}

async function freshElement(address, id) {
  const response = await ask(address);
  return response && new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
}

// Runs `work` a moment after the last call; `work` can ask whether it is still the latest.
function afterTyping(work) {
  let latest = 0;
  return async () => {
    const own = ++latest;
    await pause(250);
    if (own === latest) work(() => own === latest);
  };
}

async function fillOutputs(address, body, isLatest = () => true) {
  const response = await ask(address, { method: "POST", body });
  const texts = response?.ok ? await response.json() : {};
  if (isLatest()) for (const [id, text] of Object.entries(texts)) document.getElementById(id).textContent = text;
}

each("[data-back]", (link) => link.addEventListener("click", (event) => {
  if (history.length > 1) { event.preventDefault(); history.back(); }
}));

each("[data-confirm]", (form) => form.addEventListener("submit", (event) => {
  if (!confirm(form.dataset.confirm)) event.preventDefault();
}));

each("input[data-submit]", (input) => {
  input.addEventListener("change", () => input.files.length && input.form.submit());
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
});

each("[data-job]", async (bar) => {
  for (;;) {
    await pause(400);
    const response = await ask(bar.dataset.job);
    if (!response) continue;
    const job = response.ok ? await response.json() : { finished: true };
    if (job.finished) return location.reload();
    document.getElementById("stage").textContent = job.stage;
    if (job.total) Object.assign(bar, { max: job.total, value: job.done });
    else bar.removeAttribute("value");
  }
});

each("[data-refreshes]", (form) => form.addEventListener("input", afterTyping(async (isLatest) => {
  const address = `?${new URLSearchParams(new FormData(form))}`;
  const fresh = await freshElement(address, form.dataset.refreshes);
  if (!fresh || !isLatest()) return;
  document.getElementById(fresh.id).replaceWith(fresh);
  history.replaceState(null, "", `${address}#list`);
})));

// What is marked as typed is kept by the server as a draft.
each("[data-preview]", (form) => {
  let isTyped = false;
  let isUnsent = false;
  const body = () => {
    const fields = new FormData(form);
    if (isTyped) fields.append("typed", "1");
    return fields;
  };
  const preview = afterTyping((isLatest) => {
    if (isTyped && !isUnsent) return;
    isUnsent = false;
    fillOutputs(form.dataset.preview, body(), isLatest);
  });
  form.addEventListener("input", (event) => {
    if (event.target.type === "file") return;
    isTyped = isUnsent = true;
    preview();
  });
  form.addEventListener("submit", () => { isUnsent = false; });
  addEventListener("pagehide", () => isUnsent && navigator.sendBeacon(form.dataset.preview, body()));
  // Another device needs other fields.
  form.addEventListener("change", (event) => event.target.name.endsWith(".device") && form.querySelector("button").click());
  preview();
});

each("input[data-attach]", (input) => {
  const send = () => {
    input.form.setAttribute("action", `${location.search}#${input.dataset.attach}`);
    input.form.querySelector("button").click();
  };
  input.addEventListener("change", () => input.files.length && send());
  input.parentElement.addEventListener("dragover", (event) => event.preventDefault());
  input.parentElement.addEventListener("drop", (event) => {
    event.preventDefault();
    input.files = event.dataTransfer.files;
    send();
  });
});

each("input[data-remember]", (input) => {
  const key = `${location.pathname.replace(/[^/]*$/, "")} ${input.name}`;
  input.value ||= localStorage.getItem(key) ?? "";
  input.addEventListener("input", () => localStorage.setItem(key, input.value));
  input.form.addEventListener("submit", () => localStorage.removeItem(key));
});

// A gauge keeps its unit from one reading to the next.
each("select[data-keep]", (choice) => {
  choice.value = localStorage.getItem(choice.name) ?? choice.value;
  choice.addEventListener("change", () => localStorage.setItem(choice.name, choice.value));
});

each("[data-post]", (button) => button.addEventListener("click", async () => {
  button.disabled = true;
  await fillOutputs(button.dataset.post, new FormData(button.form));
  button.disabled = false;
}));

each("[data-watch]", (button) => button.addEventListener("click", async () => {
  button.ariaPressed = String(button.ariaPressed !== "true");
  while (button.ariaPressed === "true") {
    await fillOutputs(button.dataset.watch, new FormData(button.form));
    await pause(1000);
  }
}));

each("[data-follows]", async (live) => {
  const address = live.dataset.follows;
  for (;;) {
    await pause(1500);
    const fresh = await freshElement(address, "live");
    if (fresh && !("follows" in fresh.dataset)) return location.assign(address);
    if (fresh) document.getElementById("live").replaceWith(fresh);
  }
});

each("[data-span]", (chart) => chart.addEventListener("pointerdown", (down) => {
  const area = chart.querySelector("#plot-area")?.getBoundingClientRect();
  if (!area) return;
  const form = document.getElementById("window");
  const band = chart.appendChild(Object.assign(document.createElement("div"), { className: "band" }));
  const seconds = (x) => (Math.min(Math.max((x - area.left) / area.width, 0), 1) * chart.dataset.span).toFixed(1);
  const ends = (event) => [down.clientX, event.clientX].sort((a, b) => a - b);
  chart.setPointerCapture(down.pointerId);
  chart.onpointermove = (event) => {
    const [left, right] = ends(event);
    Object.assign(band.style, { left: `${left - chart.getBoundingClientRect().left}px`, width: `${right - left}px` });
  };
  chart.onpointerup = chart.onpointercancel = (event) => {
    chart.onpointermove = chart.onpointerup = chart.onpointercancel = null;
    const [left, right] = ends(event);
    if (event.type !== "pointerup" || right - left < 8) return band.remove();
    [form.elements.start.value, form.elements.end.value] = [seconds(left), seconds(right)];
    form.submit();
  };
}));
