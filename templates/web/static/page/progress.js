// Pages that follow something running on the server: a job, or a recording.
import { ask, freshElement } from "./server.js";
import { each, pause } from "./tools.js";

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

each("[data-follows]", async (live) => {
  const address = live.dataset.follows;
  for (;;) {
    await pause(1500);
    const fresh = await freshElement(address, "live");
    if (fresh && !("follows" in fresh.dataset)) return location.assign(address);
    if (fresh) document.getElementById("live").replaceWith(fresh);
  }
});
