// Searches the sections that _ext/section_search.py lists, and opens a result at its match.
(() => {
  const WORD = /[\p{Letter}\p{Number}]+/gu;
  const SHORTEST_START = 4; // a shorter word of a query matches only whole words
  const QUOTED = 90; // the characters shown on each side of a match
  const SETTLING_MS = 2000; // how long a loaded page may still be moving
  const BLOCKS = "h1, h2, h3, h4, p, li, dt, dd, td, th, pre, summary, label";

  // Stemmer and stopwords come with Sphinx's search page.
  const stems = new Map();
  function splitWords(text, stemmer) {
    return [...text.matchAll(WORD)].map((found) => {
      const word = found[0].toLowerCase();
      if (!stems.has(word)) stems.set(word, stemmer.stemWord(word));
      return { word, stem: stems.get(word), start: found.index, end: found.index + found[0].length };
    });
  }

  function isMatch(sought, seen) {
    const mayBeStart = sought.word.length >= SHORTEST_START;
    return seen?.stem === sought.stem || (mayBeStart && seen?.word.startsWith(sought.word));
  }

  // Gives each place where the words of a phrase follow one another, whatever stands between them.
  function findPhrase(phrase, words) {
    return words.flatMap((first, place) =>
      phrase.every((sought, step) => isMatch(sought, words[place + step]))
        ? [{ start: first.start, end: words[place + phrase.length - 1].end }]
        : [],
    );
  }

  // A section matches if it has every term. A term such as P-F or failure_cost is a phrase.
  function findSections(query) {
    const stemmer = new Stemmer();
    const phrase = splitWords(query, stemmer);
    if (!phrase.length) return [];
    const isTelling = (term) => term.length > 1 || (term.length && !stopwords.includes(term[0].word));
    const telling = query.split(/\s+/).map((term) => splitWords(term, stemmer)).filter(isTelling);
    const terms = telling.length ? telling : [phrase];
    const results = [];
    for (const [address, sections] of window.bookSections) {
      const pageTitle = sections[0][1];
      const titleWords = splitWords(pageTitle, stemmer);
      for (const [id, heading, text] of sections) {
        const words = splitWords(text, stemmer);
        const places = terms.map((term) => findPhrase(term, words));
        const isFound = (term, index) => places[index].length || findPhrase(term, titleWords).length;
        if (!terms.every(isFound) || !places.flat().length) continue;
        const exact = findPhrase(phrase, words);
        const isInHeading = findPhrase(phrase, splitWords(heading, stemmer)).length > 0;
        const title = heading === pageTitle ? heading : `${pageTitle} › ${heading}`;
        // The API's names repeat the book's terms in many headings, and would crowd out the prose.
        const isName = id === heading && id.includes(".");
        const rank = (isInHeading ? 4 : exact.length ? 2 : 0) - (isName ? 3 : 0);
        results.push({ address, id, title, text, rank, place: exact[0] ?? places.flat()[0] });
      }
    }
    return results.sort((a, b) => b.rank - a.rank); // equal ones stay in the book's order
  }

  function makeElement(tag, ...content) {
    const element = document.createElement(tag);
    element.append(...content);
    return element;
  }

  function writeResult({ address, id, title, text, place: { start, end } }) {
    const match = text.slice(start, end);
    const link = makeElement("a", title);
    // With the section after a #, the browser's own scrolling would compete with ours.
    link.href = `${address}?${new URLSearchParams({ section: id, match })}`;
    let before = text.slice(0, start);
    let after = text.slice(end);
    if (before.length > QUOTED) before = before.slice(-QUOTED).replace(/^\S*/, "…");
    if (after.length > QUOTED) after = after.slice(0, QUOTED).replace(/\S*$/, "…");
    const quote = makeElement("p", before, makeElement("mark", match), after);
    quote.className = "context";
    return makeElement("li", link, quote);
  }

  function showResults(query) {
    const results = findSections(query);
    Search.stopPulse();
    Search.title.textContent = "Search results";
    Search.status.textContent = results.length
      ? `Found in ${results.length} ${results.length > 1 ? "sections" : "section"}.`
      : "No section has all of these words. Try fewer words, or look in the glossary.";
    Search.output.append(...results.map(writeResult));
  }

  // Gives the first paragraph, heading or cell of a section that holds the match as whole words.
  function findBlock(section, match) {
    const joinWords = (text) => ` ${(text.match(WORD) ?? []).join(" ")} `;
    const parts = section.matches("dt") ? [section, section.nextElementSibling] : [section];
    const blocks = parts
      .flatMap((part) => (part ? [part, ...part.querySelectorAll(BLOCKS)] : []))
      .filter((block) => block.matches(BLOCKS) && !block.closest(".tag_hide-input .cell_input"))
      .filter((block) => joinWords(block.textContent).includes(joinWords(match)));
    return blocks.find((block) => !blocks.some((inner) => inner !== block && block.contains(inner)));
  }

  function openAtMatch() {
    const query = new URLSearchParams(location.search);
    const section = query.has("match") && document.getElementById(query.get("section"));
    if (!section) return;
    const block = findBlock(section, query.get("match"));
    block?.classList.add("search-match");
    for (let fold = block; (fold = fold?.parentElement.closest("details")); ) fold.open = true;
    // The reader who comes back to the page, or reloads it, keeps their place.
    if (location.hash || performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
    const isShort = block && block.offsetHeight < innerHeight / 2;
    const scroll = () =>
      (block ?? section).scrollIntoView({ behavior: "instant", block: isShort ? "center" : "start" });
    // Images and maths move the text as they arrive. Follow the match until the reader takes over.
    const follower = new ResizeObserver(scroll);
    follower.observe(document.querySelector("article"));
    for (const action of ["wheel", "keydown", "pointerdown"]) {
      addEventListener(action, () => follower.disconnect(), { once: true, passive: true });
    }
    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise;
      setTimeout(() => follower.disconnect(), SETTLING_MS);
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    if (window.bookSections) Search.query = showResults;
    else openAtMatch();
  });
})();
