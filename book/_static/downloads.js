// Makes every download link save its file. _ext/saved_downloads.py says why that takes a script.
(() => {
  const LINKS = "a.download, a.btn-download-source-button";

  function save(address, name) {
    const link = document.createElement("a");
    link.href = address;
    link.download = name;
    link.click();
  }

  function saveFromDisk(address, name) {
    const script = document.createElement("script");
    script.src = `${address}.saved.js`;
    script.onload = () => {
      const bytes = Uint8Array.from(atob(script.fileContent), (byte) => byte.charCodeAt(0));
      save(URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" })), name);
      script.remove();
    };
    script.onerror = () => location.assign(address); // showing the file is better than nothing
    document.head.append(script);
  }

  addEventListener("click", (event) => {
    const link = event.target.closest?.(LINKS);
    // A report in one file holds its downloads as data, which a browser saves unaided.
    if (!link || link.protocol !== location.protocol) return;
    event.preventDefault();
    const name = decodeURIComponent(link.pathname.split("/").pop());
    (link.protocol === "file:" ? saveFromDisk : save)(link.href, name);
  });
})();
