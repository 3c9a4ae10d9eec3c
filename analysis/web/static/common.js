// What every part of the page uses. Text always goes in as text, and never as markup.

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function sentence(text) {
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

export function title(name) {
  const words = name.replaceAll("-", " ");
  return words[0].toUpperCase() + words.slice(1);
}

export function brief(number) {
  const size = Math.abs(number);
  if (number !== 0 && (size < 1e-4 || size >= 1e7)) return number.toExponential(1);
  return number.toLocaleString("en", { maximumSignificantDigits: 4 });
}

export function showTrouble(words) {
  const place = byId("trouble");
  place.textContent = words;
  place.hidden = !words;
}

// The server's reply. Any failure is shown at the top of the page, and gives null.
export async function ask(address, options = {}) {
  try {
    const response = await fetch(address, options);
    if (response.ok) return await response.json();
    showTrouble(await response.text());
  } catch (error) {
    if (error.name === "AbortError") return null;
    showTrouble("The server does not answer. Is inspection-book serve still running?");
  }
  return null;
}

export function post(address, body, signal) {
  return ask(address, { method: "POST", body: JSON.stringify(body), signal });
}

// The cookie holds the token now, so it need not stay in sight.
export function forgetToken() {
  const address = new URL(location);
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

// The server's reply to a file, or nothing if there is no file or it is refused.
export async function sendFile(file) {
  const limit = Number(byId("file").dataset.limit);
  if (!file) return null;
  if (file.size > limit) return showTrouble(`A file may have at most ${limit / 1e6} MB here.`);
  document.body.setAttribute("aria-busy", "true");
  const reply = await ask(`/api/uploads?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
  document.body.removeAttribute("aria-busy");
  return reply;
}

// Upload any file that is chosen or dropped, and then go to the address that `next` gives.
export function acceptFiles(next) {
  const input = byId("file");

  async function upload(file) {
    const reply = await sendFile(file);
    if (reply) location.assign(await next(reply));
    input.value = ""; // so that the same file can be chosen again, once it is corrected
  }

  if (!input) return;
  input.addEventListener("change", () => upload(input.files[0]));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dragging");
    upload(event.dataTransfer.files[0]);
  });
}
