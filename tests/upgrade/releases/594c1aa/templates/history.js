// Finds and orders the assets, and names the day under the pointer. The page is complete without it.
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
  search.addEventListener("input", () => {
    const text = search.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !row.dataset.name.toLowerCase().includes(text);
    const count = rows.filter((row) => !row.hidden).length;
    shown.value = count < rows.length ? `Showing ${count} of ${rows.length}` : "";
  });
  document.getElementById("controls").hidden = rows.length < 2;

  const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  function describe(strip, share) {
    const offset = Math.floor(share * strip.viewBox.baseVal.width);
    const day = new Date(Date.parse(readout.dataset.first) + offset * 864e5);
    const words = [...strip.children]
      .filter((path) => [5, 12].some((y) => path.isPointInFill(new DOMPoint(offset + 0.5, y))))
      .map((path) => path.classList[0].replace("unwatched", "not watched"));
    return `${day.getUTCDate()} ${months[day.getUTCMonth()]} ${day.getUTCFullYear()}: ${words.join(", ")}`;
  }

  function point(event) {
    const over = event.target.closest(".strip, .plot > svg");
    const box = over?.getBoundingClientRect();
    const share = over ? (event.clientX - box.left) / box.width : -1;
    readout.hidden = !(share >= 0 && share < 1);
    if (readout.hidden) return;
    readout.textContent = describe(over.closest(".strip") ?? over.closest(".panel").querySelector(".strip"), share);
    const widest = document.documentElement.clientWidth - readout.offsetWidth - 4;
    readout.style.left = `${Math.max(4, Math.min(event.clientX - readout.offsetWidth / 2, widest))}px`;
    readout.style.top = `${event.clientY - 38}px`;
  }
  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("scroll", () => (readout.hidden = true));
})();
