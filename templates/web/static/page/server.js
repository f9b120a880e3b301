// Asking the server, without leaving the page.

// Null while the server cannot be reached, which the page then says.
export async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  document.getElementById("offline").hidden = response !== null;
  return response;
}

export async function freshElement(address, id) {
  const response = await ask(address);
  return response && new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
}

export async function fillOutputs(address, body, isLatest = () => true) {
  const response = await ask(address, { method: "POST", body });
  const texts = response?.ok ? await response.json() : {};
  if (isLatest()) for (const [id, text] of Object.entries(texts)) document.getElementById(id).textContent = text;
}
