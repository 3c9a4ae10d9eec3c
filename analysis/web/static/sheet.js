// How the file was read. `settle` takes new text for some of the form's fields.
import { element, sentence } from "./common.js";

function question({ text, answers }, isRefusal, settle) {
  const buttons = answers.map(({ label, sets }) => {
    const button = element("button", { type: "button", textContent: label });
    button.addEventListener("click", () => settle(sets));
    return button;
  });
  return element("div", { className: isRefusal ? "question refused" : "question" },
    element("p", {}, element("strong", { textContent: isRefusal ? "It cannot be read yet. " : "Please check. " }), sentence(text)),
    element("div", { className: "bar" }, ...buttons),
  );
}

function heading({ heading, is_used, options }, place, settle) {
  const select = element("select", { id: `role.${place}`, ariaLabel: `Role of the column ${heading}` });
  for (const { label, value, chosen } of options) select.add(new Option(label, value, false, chosen));
  select.addEventListener("change", () => settle({ columns: select.value }));
  return element("th", { scope: "col", className: is_used ? "used" : "" }, element("div", { textContent: heading }), select);
}

export function showSheet(sheet, settle) {
  const place = document.getElementById("sheet");
  const focused = place.contains(document.activeElement) ? document.activeElement.id : null;
  if (sheet.error) return place.replaceChildren(element("p", { className: "error", textContent: sheet.error }));
  const rows = sheet.rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", { textContent: cell }))));
  const table = element("table", {},
    element("thead", {}, element("tr", {}, ...sheet.columns.map((column, index) => heading(column, index, settle)))),
    element("tbody", {}, ...rows),
  );
  place.replaceChildren(
    ...sheet.questions.map((each) => question(each, sheet.refused, settle)),
    ...(sheet.columns.length ? [element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "The first rows" }, table)] : []),
    element("p", { className: "quiet", textContent: sheet.account }),
  );
  if (focused !== null) (document.getElementById(focused) ?? place.querySelector("button, select"))?.focus();
}
