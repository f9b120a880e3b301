// The server would cut off a larger upload with no explanation.
document.querySelector("input[data-most-bytes]").addEventListener("change", ({ target }) => {
  target.setCustomValidity(target.files[0]?.size > Number(target.dataset.mostBytes) ? target.dataset.tooLarge : "");
  target.reportValidity();
});
