// A long table shows one page at a time, and can be filtered and sorted.
for (const box of document.querySelectorAll(".paged:has(.controls)")) {
  const body = box.querySelector("tbody");
  const rows = [...body.rows];
  const texts = new Map(rows.map(row => [row, [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase()]));
  const pageRows = Number(box.dataset.rows);
  let page = 0;

  const show = () => {
    const wanted = box.querySelector("[type=search]").value.toLowerCase();
    const chosen = rows.filter(row => texts.get(row).includes(wanted));
    if (box.querySelector(":checked")) chosen.sort((a, b) => a.dataset.rank - b.dataset.rank);
    page = Math.max(0, Math.min(page, Math.ceil(chosen.length / pageRows) - 1));
    const first = page * pageRows;
    const shown = chosen.slice(first, first + pageRows);
    for (const row of shown) row.hidden = false;
    body.replaceChildren(...shown);
    box.querySelector("output").value =
      shown.length ? `${first + 1} to ${first + shown.length} of ${chosen.length}` : "None";
  };
  box.addEventListener("input", () => { page = 0; show(); });
  for (const button of box.querySelectorAll("button")) {
    button.addEventListener("click", () => { page += Number(button.dataset.step); show(); });
  }
}

// The trends zoom together.
window.chartsDrawn?.then(() => {
  const trends = [...document.querySelectorAll("#trends .chart")];
  for (const chart of trends) {
    chart.on("plotly_relayout", () => {
      const range = chart.layout.xaxis.range;
      for (const other of trends) {
        if (String(other.layout.xaxis.range) !== String(range)) {
          Plotly.update(other, {}, {"xaxis.range": [...range]});
        }
      }
    });
  }
});
