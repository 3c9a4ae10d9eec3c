// The list of runs. It is asked for again every second while any of them is under way.
import { ask, byId, element, post, sentence, showTrouble, title } from "./common.js";

const section = byId("runs");
const STATES = {
  waiting: "Waiting its turn",
  running: "Running",
  done: "Done",
  failed: "Failed",
  cancelled: "Cancelled",
  stopped: "Stopped with the server",
};
const items = new Map();
let timer;
let wasOffline = false;

function isActive(run) {
  return run.state === "waiting" || run.state === "running";
}

function link(href, textContent, more = {}) {
  return element("a", { href, textContent, className: "button", ...more });
}

function actions(run, page) {
  const folder = `/runs/${run.id}`;
  const upload = run.upload ? `&upload=${run.upload}` : "";
  const reopen = link(`/form/${run.page}?run=${run.id}${upload}`, "Reopen in the form");
  if (isActive(run)) {
    const cancel = element("button", { type: "button", textContent: "Cancel" });
    cancel.addEventListener("click", async () => {
      await post(`/api/runs/${run.id}/cancel`, {});
      watchRuns(page);
    });
    return [cancel];
  }
  if (run.state !== "done") return [reopen];
  const first = { className: "button primary" };
  if (run.page === "register") {
    return [link(`${folder}/out/plan.xlsx`, "Download the plan", { ...first, download: "" }), reopen];
  }
  return [
    link(`${folder}/out/html/book/${run.page}.html`, "Open the report", { ...first, target: "_blank" }),
    link(`${folder}/report.html`, "Save as one file", { download: "" }),
    ...run.spreadsheets.map((name) => link(`${folder}/out/${name}`, name, { download: "" })),
    reopen,
  ];
}

function fill(item, run, page) {
  const hadFocus = item.contains(document.activeElement);
  const when = new Date(run.started).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const command = element("pre", { textContent: run.command });
  const isPartly = run.state === "done" && run.message;
  const state = isPartly ? { className: "state partly", textContent: "Done, but for some rows" } : { className: `state ${run.state}`, textContent: STATES[run.state] };
  item.dataset.state = run.state;
  item.replaceChildren(
    element("div", { className: "bar" },
      element("h3", { textContent: [title(run.page), run.file_name].filter(Boolean).join(": ") }),
      element("span", { className: "quiet", textContent: when }),
      element("span", { ...state, role: "status" }),
    ),
    ...(isActive(run) ? [element("progress", { ariaLabel: "Progress" })] : []),
    element("p", { className: isActive(run) ? "message quiet" : "message error" }),
    ...(run.results.length ? [element("pre", { className: "quiet", textContent: run.results.join("\n") })] : []),
    element("div", { className: "bar" }, ...actions(run, page)),
    element("details", {}, element("summary", { textContent: "The command that repeats it" }), command),
  );
  if (hadFocus) item.querySelector("a, button").focus();
}

// Show the runs of one page, or all of them.
export async function watchRuns(page) {
  const reply = await ask("/api/runs");
  if (reply) {
    if (wasOffline) showTrouble("");
    showRuns(reply.runs.filter((run) => !page || run.page === page), page);
  }
  wasOffline = !reply;
  clearTimeout(timer);
  // With no reply, the runs that were under way are asked for again.
  if (section.querySelector("progress")) timer = setTimeout(() => watchRuns(page), 1000);
}

function showRuns(runs, page) {
  section.hidden = !runs.length;
  for (const [id, item] of items) {
    if (runs.some((run) => run.id === id)) continue;
    item.remove();
    items.delete(id);
  }
  for (const run of [...runs].reverse()) {
    if (!items.has(run.id)) {
      items.set(run.id, element("li", { className: "card" }));
      section.querySelector("ol").prepend(items.get(run.id));
    }
    const item = items.get(run.id);
    if (item.dataset.state !== run.state) fill(item, run, page);
    item.querySelector(".message").textContent = run.message && sentence(run.message);
    if (isActive(run) && run.share_done !== null) item.querySelector("progress").value = run.share_done;
  }
}
