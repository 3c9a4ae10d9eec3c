// A chapter's form: it sends the draft to the server at each change, and shows what comes back.
import { showAnswer } from "./answer.js";
import { density } from "./charts.js";
import { acceptFiles, ask, byId, element, forgetToken, post, sentence, showTrouble } from "./common.js";
import { Draft } from "./draft.js";
import { makeField } from "./fields.js";
import { watchRuns } from "./runs.js";
import { showSheet } from "./sheet.js";

const TYPING_PAUSE = 180; // milliseconds after a keystroke
const PREVIEW_WAIT = 2000; // milliseconds for which Build waits for the answer
const page = document.body.dataset.page;
const query = new URLSearchParams(location.search);
const upload = query.get("upload");
const draft = new Draft(page, upload, query.get("run"));
const form = byId("fields");

let drawnFields = ""; // the names of the fields that are drawn
let readingOptions = []; // the names of the fields that say how the file is read
let sheet = null; // how the file was read
let sheetOptions = null; // the options with which it was read
let valuesBeforeReset = null;
let requests = new AbortController();
let timer;
let latestRefresh = Promise.resolve();

function change(changes, { redraw = false, pause = 0 } = {}) {
  draft.update(changes);
  if (redraw) drawnFields = "";
  requests.abort();
  byId("answer").ariaBusy = "true";
  byId("not-built").textContent = "";
  clearTimeout(timer);
  timer = setTimeout(() => (latestRefresh = refresh()), pause);
}

function type(name, typed) {
  offerUndo(null);
  change({ values: { ...draft.values, [name]: typed } }, { pause: TYPING_PAUSE });
}

function applyFix(fix) {
  offerUndo(null);
  change({ fixes: [...draft.fixes, fix] });
}

function drawFields({ fields, lifetime_parts }) {
  const names = fields.map((field) => field.name).join();
  if (names === drawnFields) return;
  drawnFields = names;
  const focused = form.contains(document.activeElement) && document.activeElement.id;
  const opened = [...form.querySelectorAll(":scope > details[open]")].map((each) => each.dataset.section);
  const sections = new Map();
  for (const field of [...fields].sort((a, b) => a.is_folded - b.is_folded)) {
    if (!sections.has(field.section)) {
      const isTheOnlySection = fields.every((each) => each.section === field.section);
      const section = element("details", { open: !field.is_folded || isTheOnlySection || opened.includes(field.section) });
      section.dataset.section = field.section;
      section.append(element("summary", {}, element("h2", { textContent: field.section })));
      sections.set(field.section, section);
    }
    const value = draft.values[field.name] ?? field.default;
    sections.get(field.section).append(makeField(field, value, (typed) => type(field.name, typed), lifetime_parts));
    if (value !== field.default) sections.get(field.section).open = true;
  }
  form.replaceChildren(...sections.values());
  if (focused) byId(focused)?.focus();
}

// Each element whose id is a field's key and then this ending, with that key.
function placesFor(ending) {
  return [...form.querySelectorAll(`[id$='${ending}']`)].map((place) => [place.id.slice(0, -ending.length), place]);
}

function showErrors(errors) {
  for (const [key, place] of placesFor(".error")) {
    place.textContent = errors[key] ? sentence(errors[key]) : "";
    byId(key).ariaInvalid = errors[key] ? "true" : null;
    let fold = errors[key] && place.closest("details");
    for (; fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
}

// Show how each lifetime, list and unit was understood.
function showEchoes({ plots, echoes }) {
  for (const [key, place] of placesFor(".plot")) place.replaceChildren(...(plots[key] ? [density(plots[key])] : []));
  for (const [key, place] of placesFor(".echo")) place.textContent = echoes[key] ?? "";
}

// Once the unit of time is known, the labels name it.
function showUnits({ unit, per }) {
  for (const place of unit ? form.querySelectorAll("[data-unit]") : []) {
    const words = place.dataset.unit === "time" ? unit : place.dataset.unit.replace("per unit time", per);
    place.textContent = ` (${words})`;
  }
}

async function refreshSheet(request, signal) {
  const alsoRead = ["time_unit", "start", "horizon", "records", "by"];
  const options = JSON.stringify([...readingOptions, ...alsoRead].map((name) => draft.values[name]));
  if (options === sheetOptions) return true;
  const reply = await post("/api/sheet", request, signal);
  if (!reply) return false;
  [sheet, sheetOptions] = [reply, options];
  showSheet(sheet, applyFix);
  return true;
}

// Bring the page up to date with the draft. Return whether a report can be built from it.
async function refresh() {
  timer = null;
  const { signal } = (requests = new AbortController());
  const described = await post("/api/fields", { page, upload, values: draft.values, fixes: draft.fixes }, signal);
  if (!described) return false;
  if (draft.fixes.length) {
    draft.update({ values: described.values, fixes: [] });
    drawnFields = "";
    sheetOptions = null;
  }
  readingOptions = described.fields.filter((field) => field.is_reading_option).map((field) => field.name);
  showTrouble("");
  drawFields(described);
  showErrors(described.errors);
  showEchoes(described);

  const request = { page, upload, values: draft.values };
  if (upload) {
    byId("file-name").textContent = described.file_name;
    if (!(await refreshSheet(request, signal))) return false;
  }
  if (sheet?.refused || Object.keys(described.errors).length) {
    showAnswer({ error: sheet?.refused ? "The file cannot be read yet: see above" : "Correct the marked fields to see the answer" });
    return false;
  }
  const answer = await post("/api/answer", request, signal);
  if (!answer) return false;
  showAnswer(answer, applyFix);
  showUnits(answer);
  showErrors(answer.errors ?? {});
  return !answer.error || answer.is_slow;
}

async function build() {
  byId("build").ariaDisabled = "true";
  if (timer) {
    clearTimeout(timer);
    latestRefresh = refresh();
  }
  // A slow preview is no reason to wait: the run checks the values too.
  const isReady = await Promise.race([latestRefresh, new Promise((resolve) => setTimeout(resolve, PREVIEW_WAIT, true))]);
  if (isReady && (await post("/api/runs", { page, upload, values: draft.values, fixes: draft.fixes }))) {
    await watchRuns(page);
    byId("runs-title").focus();
    byId("runs").querySelector("li")?.scrollIntoView({ block: "center" });
  } else {
    const cause = form.querySelector("[aria-invalid]") ?? document.querySelector(".refused button");
    byId("not-built").textContent = cause ? "Nothing was started. Put right what is marked first." : "Nothing was started. The message above says why.";
    cause?.focus();
  }
  byId("build").ariaDisabled = null;
}

function offerUndo(values) {
  valuesBeforeReset = values;
  byId("undo").hidden = !values;
}

// The answers about the file stay: they are facts about it, and have no defaults to go back to.
function reset() {
  offerUndo(valuesBeforeReset ?? draft.values);
  change({ values: draft.valuesWhere((name) => readingOptions.includes(name)) }, { redraw: true });
}

function undoReset() {
  change({ values: valuesBeforeReset }, { redraw: true });
  offerUndo(null);
  byId("reset").focus();
}

// Whether another file is this one again, corrected: most of its headings are the same.
async function isTheSameTable(newUpload) {
  const headings = sheet?.columns?.map((column) => column.heading) ?? [];
  const other = await post("/api/sheet", { page, upload: newUpload, values: draft.values });
  const shared = other?.columns?.filter((column) => headings.includes(column.heading)) ?? [];
  return shared.length > headings.length / 2;
}

// What has been typed goes with the user to another file. So do the answers about the old file,
// if they suit the new one.
async function addressWithFile(reply) {
  const hasAnswers = readingOptions.some((name) => draft.values[name]);
  const keepsAnswers = hasAnswers && (await isTheSameTable(reply.upload));
  new Draft(page, reply.upload).update({
    values: draft.valuesWhere((name) => keepsAnswers || !readingOptions.includes(name)),
    note: keepsAnswers ? "This file has the last one’s headings, so your answers about that one are kept." : "",
  });
  return `/form/${page}?upload=${reply.upload}`;
}

function offerKinds() {
  const kind = byId("kind");
  byId("kind-label").hidden = false;
  kind.value = page;
  kind.addEventListener("change", () => location.assign(`/form/${kind.value}?upload=${upload}`));
  // Back brings the page again with the menu as it was left.
  addEventListener("pageshow", () => (kind.value = page));
}

if (query.has("run") && draft.isNew) {
  const run = (await ask("/api/runs"))?.runs.find((each) => each.id === query.get("run"));
  if (run) draft.update({ values: run.values });
}
forgetToken();
acceptFiles(addressWithFile);
if (upload) {
  offerKinds();
  byId("file-note").textContent = draft.note;
  byId("first-rows").replaceChildren(element("p", { className: "quiet", textContent: "Reading it…" }));
}
form.addEventListener("submit", (event) => event.preventDefault());
byId("build").addEventListener("click", () => byId("build").ariaDisabled || build());
byId("reset").addEventListener("click", reset);
byId("undo").addEventListener("click", undoReset);
addEventListener("online", () => change({}));
change({});
watchRuns(page);
