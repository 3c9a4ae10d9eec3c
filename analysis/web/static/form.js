// A chapter's form. `values` holds all that has been typed, even in fields that are not now shown.
import { curve, density } from "./charts.js";
import { acceptFiles, ask, element, forgetToken, post, sentence, trouble } from "./common.js";
import { makeField } from "./fields.js";
import { watchRuns } from "./runs.js";
import { showSheet } from "./sheet.js";

const FOLDED = ["How the file is read", "More options"];
const PAUSE = 180; // milliseconds after a keystroke
const byId = (id) => document.getElementById(id);
const page = document.body.dataset.page;
const query = new URLSearchParams(location.search);
const upload = query.get("upload");
const storageKey = `${page} ${upload}`;
const form = byId("fields");

let values = JSON.parse(sessionStorage.getItem(storageKey)) ?? {};
let layout = ""; // the names of the fields that are drawn
let reading = null; // the options with which the file that is shown was read
let isRefused = false;
let waiting = new AbortController();
let timer;
let latest = Promise.resolve();

function change(more, redraw = false) {
  Object.assign(values, more);
  sessionStorage.setItem(storageKey, JSON.stringify(values));
  if (redraw) layout = "";
  waiting.abort();
  byId("answer").ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(() => (latest = refresh()), redraw ? 0 : PAUSE);
}

function drawFields({ fields, families }) {
  const names = fields.map((field) => field.name).join();
  if (names === layout) return;
  layout = names;
  const focused = form.contains(document.activeElement) && document.activeElement.id;
  const opened = [...form.querySelectorAll(":scope > details[open]")].map((each) => each.dataset.section);
  const sections = new Map();
  for (const field of fields) {
    if (!sections.has(field.section)) {
      const section = element("details", { open: !FOLDED.includes(field.section) || opened.includes(field.section) });
      section.dataset.section = field.section;
      section.append(element("summary", {}, element("h2", { textContent: field.section })));
      sections.set(field.section, section);
    }
    const value = values[field.name] ?? field.default;
    sections.get(field.section).append(makeField(field, value, (typed) => change({ [field.name]: typed }), families));
    if (value !== field.default) sections.get(field.section).open = true;
  }
  const isFolded = (section) => FOLDED.includes(section.dataset.section);
  form.replaceChildren(...[...sections.values()].sort((a, b) => isFolded(a) - isFolded(b)));
  if (focused) byId(focused)?.focus();
}

function showErrors(errors) {
  for (const place of form.querySelectorAll(".error")) {
    const key = place.id.replace(/\.error$/, "");
    place.textContent = errors[key] ? sentence(errors[key]) : "";
    byId(key).ariaInvalid = errors[key] ? "true" : null;
    let fold = errors[key] && place.closest("details");
    for (; fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
}

function showPlots(plots) {
  for (const place of form.querySelectorAll("[id$='.plot']")) {
    const plot = plots[place.id.replace(/\.plot$/, "")];
    place.replaceChildren(...(plot ? [density(plot)] : []));
  }
}

function showAnswer({ headline, basis, facts = [], cautions = [], chart, error }) {
  const terms = facts.flatMap(([name, value]) => [element("dt", { textContent: name }), element("dd", { textContent: value })]);
  const parts = [
    error ? element("p", { className: "error", textContent: sentence(error) }) : element("p", { className: "headline", textContent: headline }),
    terms.length && element("dl", {}, ...terms),
    chart?.points.length > 1 && curve(chart),
    ...cautions.map((words) => element("p", { className: "caution", textContent: words })),
    basis && element("p", { className: "quiet", textContent: basis }),
  ];
  byId("answer").replaceChildren(...parts.filter(Boolean));
  byId("answer").ariaBusy = "false";
  byId("glance").textContent = headline ?? "There is no answer yet.";
}

// Once the unit of time is known, the labels name it.
function showUnits({ unit, per }) {
  for (const place of unit ? form.querySelectorAll("[data-unit]") : []) {
    const words = place.dataset.unit === "time" ? unit : place.dataset.unit.replace("per unit time", per);
    place.textContent = ` (${words})`;
  }
}

async function refreshSheet(described, request, signal) {
  const options = described.fields.filter((field) => field.section === FOLDED[0] || field.name === "time_unit");
  const wanted = JSON.stringify(options.map((field) => values[field.name]));
  if (wanted === reading) return true;
  const sheet = await post("/api/sheet", request, signal);
  if (!sheet) return false;
  showSheet(sheet, (sets) => change(sets, true));
  [reading, isRefused] = [wanted, sheet.refused];
  return true;
}

// Bring the page up to date with the values. Return whether a report can be built from them.
async function refresh() {
  timer = null;
  const { signal } = (waiting = new AbortController());
  const request = { page, upload, values };
  const described = await post("/api/fields", request, signal);
  if (!described) return false;
  trouble("");
  drawFields(described);
  showErrors(described.errors);
  showPlots(described.plots);
  if (upload) {
    byId("file-name").textContent = described.file_name;
    if (!(await refreshSheet(described, request, signal))) return false;
  }
  if (isRefused || Object.keys(described.errors).length) {
    showAnswer({ error: isRefused ? "The file cannot be read yet: see above" : "Correct the marked fields to see the answer" });
    return false;
  }
  const answer = await post("/api/answer", request, signal);
  if (!answer) return false;
  showAnswer(answer);
  showUnits(answer);
  if (answer.field) showErrors({ [answer.field]: answer.error });
  return !answer.error || answer.is_slow;
}

async function build() {
  byId("build").ariaDisabled = "true";
  if (timer) {
    clearTimeout(timer);
    latest = refresh();
  }
  // A slow preview is no reason to wait: the run checks the values too.
  const isReady = await Promise.race([latest, new Promise((resolve) => setTimeout(resolve, 2000, true))]);
  if (isReady && (await post("/api/runs", { page, upload, values }))) {
    await watchRuns(page);
    byId("runs-title").focus();
    byId("runs").querySelector("li").scrollIntoView({ block: "center" });
  } else {
    (form.querySelector("[aria-invalid]") ?? document.querySelector(".refused button"))?.focus();
  }
  byId("build").ariaDisabled = null;
}

async function reopen(id) {
  const run = (await ask("/api/runs"))?.runs.find((each) => each.id === id);
  values = run?.values ?? values;
  query.delete("run");
  history.replaceState(null, "", `?${query}`);
}

// What has been typed goes with the user to another file, but for how the old one was read.
function withNewFile(reply) {
  const own = [...form.querySelectorAll(`[data-section="${FOLDED[0]}"] [id]`)].map((each) => each.id);
  const kept = Object.entries(values).filter(([name]) => !own.includes(name));
  sessionStorage.setItem(`${page} ${reply.upload}`, JSON.stringify(Object.fromEntries(kept)));
  return `/form/${page}?upload=${reply.upload}`;
}

if (query.has("run")) await reopen(query.get("run"));
forgetToken();
acceptFiles(withNewFile);
if (upload) {
  byId("kind-label").hidden = false;
  byId("kind").value = page;
  byId("kind").addEventListener("change", () => location.assign(`/form/${byId("kind").value}?upload=${upload}`));
  byId("sheet").replaceChildren(element("p", { className: "quiet", textContent: "Reading it…" }));
}
form.addEventListener("submit", (event) => event.preventDefault());
byId("build").addEventListener("click", () => byId("build").ariaDisabled || build());
byId("reset").addEventListener("click", () => {
  values = {};
  change({}, true);
});
change({}, true);
watchRuns(page);
