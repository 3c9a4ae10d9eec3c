// The answer beside the form, and its first line at the foot of a narrow window.
import { curve } from "./charts.js";
import { byId, element, sentence } from "./common.js";

function makeCaution(words, fixes, applyFix) {
  const buttons = fixes.map((fix) => element("button", { type: "button", textContent: fix.label, onclick: () => applyFix(fix) }));
  return element("div", { className: "caution" }, element("p", { textContent: words }), element("div", { className: "bar" }, ...buttons));
}

export function showAnswer({ headline, basis, facts = [], cautions = [], caution_fixes = [], chart, error, misses_target }, applyFix) {
  const terms = facts.flatMap(([name, value]) => [element("dt", { textContent: name }), element("dd", { textContent: value })]);
  const parts = [
    error && element("p", { className: "error", textContent: sentence(error) }),
    headline && element("p", { className: "headline", textContent: headline }),
    terms.length && element("dl", {}, ...terms),
    chart?.points.length > 1 && curve(chart),
    ...cautions.map((words, place) => makeCaution(words, caution_fixes[place] ?? [], applyFix)),
    basis && element("p", { className: "quiet", textContent: basis }),
  ];
  byId("answer").replaceChildren(...parts.filter(Boolean));
  byId("answer").ariaBusy = "false";
  byId("answer").classList.toggle("misses", Boolean(misses_target));
  byId("glance").textContent = headline ?? "There is no answer yet.";
  byId("glance").classList.toggle("misses", Boolean(misses_target));
}
