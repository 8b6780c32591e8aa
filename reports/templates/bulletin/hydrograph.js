// A river's chart gives its values to the pointer and to the arrow keys.
// A threshold of the reader's own gives its odds.
for (const figure of document.querySelectorAll(".hydrograph")) {
  const [chart, words] = [figure.dataset.chart, figure.dataset.words].map((text) => JSON.parse(text));
  const plot = figure.querySelector(".plot");
  const locale = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang;
  const isHead = !("offset" in chart.scale); // on a linear scale, and of either sign
  const numbers = new Intl.NumberFormat(locale, { maximumSignificantDigits: 3 });
  const values = isHead ? new Intl.NumberFormat(locale, { minimumFractionDigits: 2, maximumFractionDigits: 2 }) : numbers;
  const written = new Intl.NumberFormat(locale, { maximumSignificantDigits: 6, useGrouping: false });
  const percents = new Intl.NumberFormat(locale, { style: "percent" });
  const dates = new Intl.DateTimeFormat(locale, { dateStyle: "long", timeZone: "UTC" });
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  const lastDay = chart.rain.length - 1;

  const cursor = add(plot, "div", { className: "cursor", hidden: true });
  const readout = add(plot, "div", { className: "readout", hidden: true });
  let day = Number(figure.dataset.issue);
  function read(wanted) {
    day = within(wanted, 0, lastDay);
    const { observed, q10, q50, q90, no_rain } = chart.series;
    const line = (name, unit, ...series) =>
      series[0][day] === null ? [] : [`${name}\u2003${series.map((own) => (own === chart.rain ? numbers : values).format(own[day])).join(" – ")} ${unit}`];
    readout.textContent = [
      dates.format(Date.parse(chart.first) + day * 864e5),
      ...line(words.observed, words.unit, observed),
      ...line(words.middle, words.unit, q50),
      ...line(words.band, words.unit, q10, q90),
      ...line(words.dry, words.unit, no_rain),
      ...Object.entries(chart.droughts).flatMap(([year, flows]) => line(year, words.unit, flows)),
      ...line(q50[day] === null ? words.rain : words.expected, "mm", chart.rain),
    ].join("\n");
    cursor.style.left = `${(100 * day) / lastDay}%`;
    [readout.style.left, readout.style.right] = day > lastDay / 2 ? ["0.3rem", ""] : ["", "0.3rem"];
    cursor.hidden = readout.hidden = false;
  }
  function point(event) {
    const frame = plot.getBoundingClientRect();
    read(Math.round((lastDay * (event.clientX - frame.left)) / frame.width));
  }
  plot.addEventListener("pointermove", point);
  plot.addEventListener("pointerdown", point);
  plot.addEventListener("pointerleave", (event) => (cursor.hidden = readout.hidden = event.pointerType === "mouse"));

  // A screen reader passes the arrow keys on to an "application", but not to an image.
  Object.assign(plot, { tabIndex: 0, role: "application", ariaLabel: `${plot.ariaLabel} ${words.keys}` });
  const spoken = Object.assign(document.createElement("div"), { className: "spoken", role: "status", ariaLive: "polite" });
  plot.after(spoken);
  function announce(wanted) {
    read(wanted);
    spoken.textContent = readout.textContent.replaceAll("\n", ". ");
  }
  plot.addEventListener("focus", () => plot.matches(":focus-visible") && announce(day));
  plot.addEventListener("blur", () => (cursor.hidden = readout.hidden = true));
  plot.addEventListener("keydown", (event) => {
    const wanted = { ArrowLeft: day - 1, ArrowRight: day + 1, PageUp: day - 7, PageDown: day + 7, Home: 0, End: lastDay }[event.key];
    if (event.key === "Escape") cursor.hidden = readout.hidden = true;
    if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    announce(wanted);
  });

  const { bottom, top, offset } = chart.scale;
  const [stretch, unstretch] = isHead ? [Number, Number] : [(flow) => Math.log(flow + offset), (place) => Math.exp(place) - offset];
  const range = stretch(top) - stretch(bottom);
  const heightOf = (flow) => within((stretch(flow) - stretch(bottom)) / range, 0, 1);
  const rounded = (flow) => (isHead ? Number(flow.toFixed(2)) : Math.max(Number(flow.toPrecision(3)), 0));
  const flowAt = (height) => rounded(unstretch(stretch(bottom) + height * range));
  const controls = Object.assign(document.createElement("div"), { className: "controls trial" });
  figure.after(controls);
  const label = add(controls, "label", { textContent: `${words.own} ` });
  // A field of type "number" would drop a comma in silence, in a browser set to English.
  const typed = add(label, "input", { type: "text", inputMode: isHead ? "text" : "decimal", role: "spinbutton", placeholder: written.format(chart.start) });
  label.append(` ${words.unit}`);
  const slider = add(controls, "input", { type: "range", min: 0, max: 1, step: 0.005, ariaLabel: words.own });
  const odds = add(controls, "output");
  const own = add(plot, "div", { className: "own", hidden: true });
  slider.value = heightOf(chart.start);

  // As in the rest of the page: a dry river is below every threshold, and no chance is certain.
  function chance(lowest, flow) {
    const share = lowest.filter((member) => member < flow || (member === 0 && !isHead)).length / lowest.length;
    return share < 0.05 ? `<${percents.format(0.05)}` : share > 0.95 ? `>${percents.format(0.95)}` : percents.format(share);
  }
  // A comma or a point may mark decimals or thousands. Of two readings, the one nearer to the river's
  // own thresholds is taken, and the answer repeats it.
  function typedFlow() {
    const [, minus, text] = typed.value.replace(/\s/g, "").match(isHead ? /^([-−]?)(.*)/ : /^()(.*)/);
    const grouped = text.match(/^([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?$/);
    const readings = [
      ...(/^(\d+[.,]?\d*|[.,]\d+)$/.test(text) ? [text.replace(",", ".")] : []),
      ...(grouped ? [`${grouped[1].replace(/\D/g, "")}.${grouped[3] ?? ""}`] : []),
    ].map((digits) => (minus ? -digits : Number(digits)));
    const distance = (flow) => Math.abs(isHead ? flow - chart.start : Math.log(flow / (chart.start || top)));
    return readings.sort((one, other) => distance(one) - distance(other))[0];
  }
  function show() {
    const flow = typedFlow();
    own.hidden = flow === undefined;
    own.style.top = `${100 * (1 - heightOf(flow))}%`;
    const spans = Object.entries(chart.lowest).map(([days, lowest]) => `${days} ${words.days}\u2002${chance(lowest, flow)}`);
    const asRead = own.hidden ? null : `${written.format(flow)} ${words.unit}`;
    odds.textContent = asRead ? `${words.odds.replace("{flow}", () => asRead)} ${spans.join(" · ")}` : typed.value.trim() && words.unread;
    slider.ariaValueText = asRead;
  }
  function moveTo(height) {
    slider.value = height;
    typed.value = written.format(flowAt(within(height, 0, 1)));
    show();
  }
  typed.addEventListener("input", () => {
    if (typedFlow() !== undefined) slider.value = heightOf(typedFlow());
    show();
  });
  typed.addEventListener("keydown", (event) => {
    const step = { ArrowUp: 0.02, ArrowDown: -0.02 }[event.key];
    if (step) moveTo(slider.valueAsNumber + step);
  });
  slider.addEventListener("input", () => moveTo(slider.valueAsNumber));
  own.addEventListener("pointerdown", (event) => own.setPointerCapture(event.pointerId));
  own.addEventListener("pointermove", (event) => {
    const frame = plot.getBoundingClientRect();
    if (own.hasPointerCapture(event.pointerId)) moveTo((frame.bottom - event.clientY) / frame.height);
  });
}
