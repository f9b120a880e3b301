// What every module needs.

export const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Runs `work` a moment after the last call; `work` can ask whether it is still the latest.
export function afterTyping(work) {
  let latest = 0;
  return async () => {
    const own = ++latest;
    await pause(250);
    if (own === latest) work(() => own === latest);
  };
}
