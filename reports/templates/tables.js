// Sorting, searching and grouping for tables of class "sortable". Without scripts, they are plain.
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...table.querySelectorAll("tbody tr:not(.group)")];
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const key = (cell) => ("value" in cell.dataset ? parseFloat(cell.dataset.value) : cell.textContent.trim());
  const controls = Object.assign(document.createElement("div"), { className: "controls" });
  const search = Object.assign(document.createElement("input"), { type: "search" });
  const grouping = document.createElement("select");

  function arrange() {
    const words = plain(search.value).split(/\s+/);
    const zoneOf = (row) => (grouping.value ? JSON.parse(row.dataset.zones)[grouping.value] : "");
    const zones = [...new Set(rows.map(zoneOf))].sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
    [...table.tBodies].forEach((body) => body.remove());
    for (const zone of zones) {
      const body = table.createTBody();
      const own = rows.filter((row) => zoneOf(row) === zone);
      own.forEach((row) => (row.hidden = !words.every((word) => plain(row.cells[0].textContent).includes(word))));
      if (zone && own.some((row) => !row.hidden)) {
        const title = { scope: "rowgroup", colSpan: headings.length, textContent: zone };
        Object.assign(body.insertRow(), { className: "group" }).append(Object.assign(document.createElement("th"), title));
      }
      body.append(...own);
    }
  }

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      rows.sort((one, other) => {
        const [a, b] = [key(one.cells[column]), key(other.cells[column])];
        return typeof a === "string" ? sign * a.localeCompare(b) : isNaN(a) - isNaN(b) || sign * (a - b) || 0;
      });
      arrange();
    });
  });

  search.placeholder = search.ariaLabel = table.dataset.search;
  controls.append(search);
  const zonings = JSON.parse(table.dataset.zonings ?? "[]");
  if (zonings.length) {
    const label = document.createElement("label");
    grouping.append(new Option("–", ""), ...zonings.map((name, index) => new Option(name, index)));
    grouping.value = table.dataset.grouped;
    label.append(`${table.dataset.groupBy} `, grouping);
    controls.append(label);
  }
  controls.addEventListener("input", arrange);
  table.parentNode.before(controls);
}
