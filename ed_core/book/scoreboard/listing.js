// Filters and sorts the table of claims. Without this script, every claim and reason is shown.
document.querySelectorAll(".ed-listing:not([data-ready])").forEach((root) => {
  root.dataset.ready = "";
  const FIRST = 10; // claims shown until the reader asks for all
  const [form, table, more, status] = ["form", "table", ".ed-more", "[role=status]"].map((part) =>
    root.querySelector(part),
  );
  const original = [...table.tBodies];
  const headings = [...table.tHead.rows[0].cells];
  const toggle = (claim) => claim.querySelector("button");
  let view = null; // what a link selected, such as one table of one paper
  let showAll = false;

  function matches(claim) {
    const text = claim.textContent.toLowerCase();
    const words = form.elements.words.value.toLowerCase().split(/\s+/);
    const chosen = [...form.querySelectorAll("select")].filter((select) => select.value);
    return (
      words.every((word) => text.includes(word)) &&
      chosen.every((select) => claim.dataset[select.name] === select.value) &&
      (!view || claim.dataset.views.split(" ").includes(view.id))
    );
  }

  function update() {
    let count = 0;
    for (const claim of table.tBodies) {
      claim.hidden = !matches(claim);
      if (!claim.hidden) count += 1;
      claim.classList.toggle("ed-beyond", count > FIRST && !showAll);
    }
    const total = `${original.length} claims`;
    status.textContent = count === original.length ? total : `${count} of ${total}`;
    if (view) status.textContent += `: ${view.dataset.name}`;
    more.hidden = count <= FIRST;
    more.textContent = showAll ? `Show only the first ${FIRST}` : `Show all ${count}`;
  }

  function arrange(claims, heading, direction) {
    for (const other of headings) other.removeAttribute("aria-sort");
    heading?.setAttribute("aria-sort", direction);
    table.append(...claims);
    update();
  }

  function sortBy(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const key = (claim) => claim.rows[0].cells[column].dataset.key;
    const numeric = "label" in original[0].rows[0].cells[column].dataset;
    const order = (a, b) => (numeric ? a - b : a.localeCompare(b));
    // A claim with no such figure comes last in both directions.
    const claims = original.filter(key).sort((a, b) => sign * order(key(a), key(b)));
    const blank = original.filter((claim) => !key(claim));
    arrange([...claims, ...blank], heading, sign > 0 ? "ascending" : "descending");
  }

  function unfold(claim, open) {
    toggle(claim).setAttribute("aria-expanded", open);
    claim.rows[1].hidden = !open;
  }

  function reset(selected) {
    for (const field of form.querySelectorAll("input, select")) field.value = "";
    view = selected;
    showAll = Boolean(selected);
    for (const claim of original) unfold(claim, false);
    arrange(original);
  }

  function followLink() {
    const target = [...root.querySelectorAll(".ed-view")].find(({ id }) => `#${id}` === location.hash);
    if (target) reset(target);
  }

  for (const claim of original) toggle(claim).onclick = () => unfold(claim, claim.rows[1].hidden);
  headings.forEach((heading, column) => (heading.onclick = () => sortBy(heading, column)));
  form.onsubmit = (event) => event.preventDefault();
  form.onreset = () => reset(null);
  form.oninput = () => {
    view = null;
    update();
  };
  more.onclick = () => {
    showAll = !showAll;
    update();
    if (!showAll) more.scrollIntoView({ block: "nearest" });
  };
  window.addEventListener("hashchange", followLink);
  form.hidden = false;
  reset(null);
  followLink();
});
