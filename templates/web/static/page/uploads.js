// A file is sent as soon as it is chosen or dropped.
import { each } from "./tools.js";

each("input[data-submit]", (input) => {
  input.addEventListener("change", () => input.files.length && input.form.submit());
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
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
