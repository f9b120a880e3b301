// Entries that the browser keeps from one visit to the next.
import { each } from "./tools.js";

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
