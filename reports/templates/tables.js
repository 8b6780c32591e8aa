// Sorting and searching for tables of class "sortable". Without scripts, they are plain tables.
for (const table of document.querySelectorAll("table.sortable")) {
  const body = table.tBodies[0];
  const headings = [...table.tHead.rows[0].cells];
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const key = (cell) => ("value" in cell.dataset ? parseFloat(cell.dataset.value) : cell.textContent.trim());

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rows = [...body.rows].map((row) => [key(row.cells[column]), row]);
      rows.sort(([a], [b]) =>
        typeof a === "string" ? sign * a.localeCompare(b) : isNaN(a) - isNaN(b) || sign * (a - b) || 0,
      );
      body.append(...rows.map(([, row]) => row));
    });
  });

  const search = document.createElement("input");
  search.type = "search";
  search.placeholder = search.ariaLabel = table.dataset.search;
  table.parentNode.before(search);
  search.addEventListener("input", () => {
    const words = plain(search.value).split(/\s+/);
    for (const row of body.rows) {
      row.hidden = !words.every((word) => plain(row.cells[0].textContent).includes(word));
    }
  });
}
