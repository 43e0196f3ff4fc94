// Finds and orders the assets, and reads out a day under the pointer or the arrow keys.
// The page is complete without it.
(() => {
  const [list, search, order, shown, readout] = ["rows", "search", "order", "shown", "readout"].map(
    (id) => document.getElementById(id),
  );
  if (!list) return;
  const rows = [...list.children];
  const label = (row) => row.querySelector("span").textContent;
  const orders = {
    place: () => 0,
    days: (a, b) => b.dataset.days - a.dataset.days,
    name: (a, b) => label(a).localeCompare(label(b)),
  };
  order.addEventListener("change", () => list.append(...[...rows].sort(orders[order.value])));
  // By any part of the coin, or by the start of the pair however it is spelled. An exchange needs its colon.
  function matches({ name, coin }, text) {
    const bare = (word) => word.toLowerCase().replace(/[\s/_-]/g, "");
    const symbol = name.slice(name.indexOf(":") + 1);
    const names = text.includes(":") ? [symbol, name] : [symbol];
    return bare(coin ?? symbol).includes(bare(text)) || names.some((word) => bare(word).startsWith(bare(text)));
  }
  search.addEventListener("input", () => {
    for (const row of rows) row.hidden = !matches(row.dataset, search.value);
    const count = rows.filter((row) => !row.hidden).length;
    shown.value = count < rows.length ? `Showing ${count} of ${rows.length}` : "";
  });
  document.getElementById("controls").hidden = rows.length < 2;

  const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const cursor = document.body.appendChild(Object.assign(document.createElement("div"), { id: "cursor", hidden: true }));
  const stripOf = (over) => over.closest(".strip") ?? over.closest(".panel").querySelector(".strip");
  const daysOf = (over) => stripOf(over).viewBox.baseVal.width;

  // The boxes are read from their paths, since a strip that is not displayed has no geometry.
  function covers(path, offset) {
    const boxes = [...path.getAttribute("d").matchAll(/M(\d+) \d+h(\d+)/g)];
    return boxes.some(([, start, length]) => offset >= +start && offset < +start + +length);
  }

  function describe(strip, offset) {
    const day = new Date(Date.parse(readout.dataset.first) + offset * 864e5);
    const words = [...strip.children]
      .filter((path) => covers(path, offset))
      .map((path) => path.classList[0].replace("unwatched", "not watched"));
    return `${day.getUTCDate()} ${months[day.getUTCMonth()]} ${day.getUTCFullYear()}: ${words.join(", ")}`;
  }

  function show(over, offset, top) {
    const box = over.getBoundingClientRect();
    const x = box.left + ((offset + 0.5) / daysOf(over)) * box.width;
    readout.hidden = cursor.hidden = false;
    readout.textContent = describe(stripOf(over), offset);
    const widest = document.documentElement.clientWidth - readout.offsetWidth - 4;
    readout.style.left = `${Math.max(4, Math.min(x - readout.offsetWidth / 2, widest))}px`;
    readout.style.top = `${(top ?? box.top + 10) - 38}px`;
    Object.assign(cursor.style, { left: `${x}px`, top: `${box.top}px`, height: `${box.height}px` });
  }

  const hide = () => (readout.hidden = cursor.hidden = true);

  function point(event) {
    const over = event.target.closest(".strip, .plot > svg");
    const box = over?.getBoundingClientRect();
    const share = over ? (event.clientX - box.left) / box.width : -1;
    if (share >= 0 && share < 1) show(over, Math.floor(share * daysOf(over)), event.clientY);
    else hide();
  }

  let chosen = Infinity;
  const steps = { ArrowLeft: -1, ArrowRight: 1, PageUp: -30, PageDown: 30, Home: -Infinity, End: Infinity };
  function step(event) {
    const over = event.target.matches(".plot, summary") && event.target.querySelector("svg");
    if (event.key === "Escape") hide();
    if (!over || !(event.key in steps) || event.altKey) return;
    event.preventDefault();
    // The first key shows the latest day, unless it asks for the first.
    const wanted = event.key === "Home" ? 0 : chosen + steps[event.key];
    chosen = Math.max(0, Math.min(wanted, daysOf(over) - 1));
    show(over, chosen);
  }

  document.querySelectorAll(".plot").forEach((plot) => (plot.tabIndex = 0));
  document.addEventListener("keydown", step);
  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("focusout", hide);
  document.addEventListener("scroll", hide);
})();
