// Opens what a link points to, and sorts and filters the table of assets. The page is complete without it.
(() => {
  function reveal(hash) {
    const target = document.getElementById(hash.slice(1));
    target?.querySelector(":scope > .fold")?.toggleAttribute("open", true);
    for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    target?.scrollIntoView();
  }
  reveal(location.hash);
  addEventListener("hashchange", () => reveal(location.hash));
  addEventListener("click", (event) => reveal(event.target.closest("a[href^='#']")?.hash ?? ""));
  addEventListener("beforeprint", () => document.querySelectorAll(".fold").forEach((fold) => (fold.open = true)));
})();

(() => {
  const table = document.getElementById("assets");
  if (!table) return;
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const heads = [...table.querySelectorAll("th[scope=col]")];
  const [search, status, shown] = ["search", "status", "shown"].map((id) => document.getElementById(id));

  function key(row, column) {
    if (column === 0) return row.cells[0].textContent;
    const value = row.cells[column]?.dataset.v;
    return value ? Number(value) : null;
  }

  function sort(head, column) {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    heads.forEach((other) => other.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const sorted = [...rows].sort((first, second) => {
      const [a, b] = [key(first, column), key(second, column)];
      // An asset without the figure goes last in either direction.
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (column === 0 ? a.localeCompare(b) : a - b);
    });
    body.append(...sorted);
  }

  // By any part of the coin, or by the start of the pair however it is spelled. An exchange needs its colon.
  function matches({ asset, coin }, text) {
    const bare = (name) => name.toLowerCase().replace(/[\s/_-]/g, "");
    const symbol = asset.slice(asset.indexOf(":") + 1);
    const names = text.includes(":") ? [symbol, asset] : [symbol];
    return bare(coin ?? symbol).includes(bare(text)) || names.some((name) => bare(name).startsWith(bare(text)));
  }

  function filter() {
    for (const row of rows) {
      row.hidden = !matches(row.dataset, search.value) || !row.dataset.status.includes(status.value);
    }
    const count = rows.filter((row) => !row.hidden).length;
    shown.value = count < rows.length ? `Showing ${count} of ${rows.length}` : "";
  }

  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    button.addEventListener("click", () => sort(head, column));
    head.append(button);
  });
  search.addEventListener("input", filter);
  status.addEventListener("change", filter);
  document.getElementById("controls").hidden = false;
})();
