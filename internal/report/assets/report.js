"use strict";
// Pages and filters the list of points, and unpacks the point that the address names.
(() => {
  const rows = [...document.querySelectorAll("#list tbody tr")];
  const finder = document.getElementById("finder");
  const viewer = document.getElementById("viewer");
  const pageRows = finder ? Number(finder.dataset.rows) : Infinity;
  let matching = rows, first = 0, current = 0;

  function drawList() {
    if (rows.length <= pageRows) return;
    const visible = new Set(matching.slice(first, first + pageRows));
    for (const row of rows) if (row.hidden === visible.has(row)) row.hidden = !row.hidden;
    finder.querySelector("output").value = visible.size ? `${first + 1}–${first + visible.size} of ${matching.length}` : "No point matches";
    const [back, on] = finder.querySelectorAll("button");
    back.disabled = first === 0;
    on.disabled = first + pageRows >= matching.length;
  }

  // A word matches from the start of a cell or of a part of the label: "stable" is not "unstable".
  // A setting matches whole where one does: "n=1000" is not "n=10000".
  function filter(text) {
    const texts = rows.map(row => row.words ??= ` ${[...row.cells].map(cell => cell.textContent).join(" ")} `.toLowerCase().replace(/[_\s]+/g, " "));
    const wanted = text.toLowerCase().split(/[_\s]+/).filter(Boolean).map(word => texts.some(t => t.includes(` ${word} `)) ? ` ${word} ` : ` ${word}`);
    matching = rows.filter((_, i) => wanted.every(word => texts[i].includes(word)));
    first = 0;
    drawList();
  }

  async function unpack(number) {
    const block = [...document.querySelectorAll("#blocks data")].findLast(b => Number(b.value) <= number);
    const bytes = Uint8Array.from(atob(block.textContent), c => c.charCodeAt(0));
    const holder = document.createElement("template");
    holder.innerHTML = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
    return holder.content.getElementById(`p${number}`);
  }

  async function show(number, scroll) {
    if (!viewer || !rows[number - 1]) return;
    rows[current - 1]?.classList.remove("current");
    rows[number - 1].classList.add("current");
    current = number;
    const section = await unpack(number);
    if (current !== number) return;
    document.getElementById("shown").replaceChildren(section);
    if (scroll) viewer.scrollIntoView();
  }

  const named = hash => Number(/^#p(\d+)$/.exec(hash)?.[1]);

  if (rows.length > pageRows) {
    finder.hidden = false;
    finder.querySelector("input").addEventListener("input", event => filter(event.target.value));
    for (const button of finder.querySelectorAll("button")) {
      button.addEventListener("click", () => { first += pageRows * button.dataset.turn; drawList(); });
    }
    drawList();
  }
  for (const button of viewer?.querySelectorAll("[data-step]") ?? []) {
    button.addEventListener("click", () => {
      const list = matching.includes(rows[current - 1]) ? matching : rows;
      const next = list[list.indexOf(rows[current - 1]) + Number(button.dataset.step)];
      if (next) location.hash = next.querySelector("a").hash;
    });
  }
  addEventListener("hashchange", () => show(named(location.hash), true));
  show(named(location.hash) || 1, named(location.hash) > 0);
})();
