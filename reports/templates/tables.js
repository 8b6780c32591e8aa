// Sorting, searching and grouping for tables of class "sortable". Without scripts, they are plain.
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  // A river that serves two zones comes twice in a table that opens grouped.
  const rows = [...new Map([...table.querySelectorAll("tbody tr:not(.group)")].map((row, place) => [row.dataset.key ?? place, row])).values()];
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[‘’ʼ´`]/g, "'").toLowerCase();
  const naturally = new Intl.Collator(document.documentElement.lang, { numeric: true }).compare;
  const controls = Object.assign(document.createElement("div"), { className: "controls" });
  const search = Object.assign(document.createElement("input"), { type: "search" });
  const grouping = document.createElement("select");
  const noMatch = Object.assign(document.createElement("span"), { role: "status" });
  const zonings = JSON.parse(table.dataset.zonings ?? "[]");
  const storageKey = `${location.pathname} ${[...document.querySelectorAll("table.sortable")].indexOf(table)}`;
  let sorts = []; // each [column, sign] in turn, since ties keep the order of the sort before

  // Whichever way a column is sorted, values in another unit come after the others, and blanks last.
  function compare(one, other, sign) {
    const text = (cell) => plain(cell.dataset.name ?? cell.textContent.trim());
    if (!("value" in one.dataset)) return sign * naturally(text(one), text(other));
    const value = (cell) => parseFloat(cell.dataset.value);
    const tier = (cell) => (isNaN(value(cell)) ? 2 : Number("otherUnit" in cell.dataset));
    return tier(one) - tier(other) || sign * (value(one) - value(other)) || 0;
  }

  function sortBy(column, sign) {
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((one, other) => compare(one.cells[column], other.cells[column], sign));
    sorts = [...sorts.filter(([earlier]) => earlier !== column), [column, sign]];
  }

  function arrange() {
    const words = plain(search.value).split(/\s+/);
    const zonesOf = (row) => (grouping.value ? JSON.parse(row.dataset.zones)[grouping.value] : [""]);
    const zones = [...new Set(rows.flatMap(zonesOf))].sort(naturally);
    [...table.tBodies].forEach((body) => body.remove());
    for (const zone of zones) {
      const body = table.createTBody();
      const inZone = rows.filter((row) => zonesOf(row).includes(zone));
      inZone.forEach((row) => (row.hidden = !words.every((word) => plain(row.cells[0].textContent).includes(word))));
      if (zone && inZone.some((row) => !row.hidden)) {
        const title = { scope: "rowgroup", colSpan: headings.length, textContent: zone };
        Object.assign(body.insertRow(), { className: "group" }).append(Object.assign(document.createElement("th"), title));
      }
      body.append(...inZone.map((row) => (zonesOf(row)[0] === zone ? row : row.cloneNode(true))));
    }
    noMatch.textContent = rows.every((row) => row.hidden) ? table.dataset.noMatch : "";
  }

  // The tab keeps the reader's choices for their return. A browser may refuse to store anything.
  function arrangeAndRemember() {
    arrange();
    try {
      sessionStorage.setItem(storageKey, JSON.stringify({ sorts, words: search.value, zoning: zonings[grouping.value] }));
    } catch {}
  }
  function recalled() {
    try {
      return JSON.parse(sessionStorage.getItem(storageKey));
    } catch {
      return null;
    }
  }

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      sortBy(column, heading.getAttribute("aria-sort") === "ascending" ? -1 : 1);
      arrangeAndRemember();
    });
  });

  search.placeholder = search.ariaLabel = table.dataset.search;
  controls.append(search);
  if (zonings.length) {
    const label = document.createElement("label");
    grouping.append(new Option("–", ""), ...zonings.map((name, index) => new Option(name, index)));
    grouping.value = table.dataset.grouped;
    label.append(`${table.dataset.groupBy} `, grouping);
    controls.append(label);
  }
  controls.append(noMatch);
  controls.addEventListener("input", arrangeAndRemember);
  table.parentNode.before(controls);

  const before = recalled();
  if (before) {
    search.value = before.words;
    grouping.selectedIndex = zonings.indexOf(before.zoning) + 1;
    before.sorts.filter(([column]) => column in headings).forEach((sort) => sortBy(...sort));
    arrange();
  }
}
