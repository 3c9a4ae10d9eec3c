// The answer beside the form, and its first line at the foot of a narrow window.
import { curve } from "./charts.js";
import { byId, element, sentence } from "./common.js";

export function showAnswer({ headline, basis, facts = [], cautions = [], chart, error, misses_target }) {
  const terms = facts.flatMap(([name, value]) => [element("dt", { textContent: name }), element("dd", { textContent: value })]);
  const parts = [
    error && element("p", { className: "error", textContent: sentence(error) }),
    headline && element("p", { className: "headline", textContent: headline }),
    terms.length && element("dl", {}, ...terms),
    chart?.points.length > 1 && curve(chart),
    ...cautions.map((words) => element("p", { className: "caution", textContent: words })),
    basis && element("p", { className: "quiet", textContent: basis }),
  ];
  byId("answer").replaceChildren(...parts.filter(Boolean));
  byId("answer").ariaBusy = "false";
  byId("answer").classList.toggle("misses", Boolean(misses_target));
  byId("glance").textContent = headline ?? "There is no answer yet.";
  byId("glance").classList.toggle("misses", Boolean(misses_target));
}
