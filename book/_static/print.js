// What print.css cannot do alone. Each change to the page is undone after printing.
(() => {
  // The text of an A4 page, by the margins and font size in print.css, less a little to spare.
  const PAGE_WIDTH_IN_REM = 47.5;
  const root = document.documentElement;
  let undo = [];

  function useLightColours() {
    const theme = root.dataset.theme;
    root.dataset.theme = "light";
    undo.push(() => (root.dataset.theme = theme));
  }

  // Folded code and solutions have the class "hide", and stay as the reader left them.
  function unfoldResults() {
    for (const fold of document.querySelectorAll(".bd-article details:not(.hide, [open])")) {
      fold.open = true;
      undo.push(() => (fold.open = false));
    }
  }

  // Paper cannot scroll, so a table or formula that is too wide for it is shrunk.
  function fitToPage() {
    const pageWidth = PAGE_WIDTH_IN_REM * parseFloat(getComputedStyle(root).fontSize);
    const blocks = [...document.querySelectorAll(".bd-article :is(table, div.math > mjx-container)")];
    root.classList.add("measuring");
    const widths = blocks.map((block) => block.offsetWidth);
    root.classList.remove("measuring");
    blocks.forEach((block, i) => block.style.setProperty("--fit", Math.min(1, pageWidth / widths[i])));
  }

  addEventListener("beforeprint", () => {
    useLightColours();
    unfoldResults();
    fitToPage();
  });
  addEventListener("afterprint", () => {
    undo.reverse().forEach((step) => step());
    undo = [];
  });
})();
