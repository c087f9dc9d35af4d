// Shows dispatches that were solved beforehand. Names are only ever set as text, never as HTML.
(() => {
  const HEIGHT = 170;
  const MARGIN = { top: 24, right: 14, bottom: 36 };

  const fixed = (value, digits) =>
    value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const plain = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: 6 });
  const isSolved = (point) => point.power !== undefined;

  function add(parent, tag, attributes = {}, text = "") {
    const child = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
    child.textContent = text;
    return parent.appendChild(child);
  }

  function roundTicks(low, high, most) {
    const finest = (high - low) / most;
    const decade = 10 ** Math.floor(Math.log10(finest));
    const step = [1, 2, 5, 10].map((size) => size * decade).find((size) => size >= finest);
    const ticks = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push(k * step + 0);
    return ticks;
  }

  function extent(values) {
    const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
    return low < high ? [low, high] : [low - 1, high + 1];
  }

  // Draws `field` against demand. Returns how to move the cursor, and which point is under a pixel.
  function drawChart(svg, points, field, title) {
    const width = svg.getBoundingClientRect().width || 320;
    const known = points.filter((point) => point[field] !== undefined);
    const [left, right] = extent(points.map((point) => point.demand));
    const [low, high] = extent(known.map((point) => point[field]));
    const levels = roundTicks(low, high, 5);
    const inset = 12 + 6.5 * Math.max(...levels.map((level) => plain(level).length));
    const base = HEIGHT - MARGIN.bottom;
    const x = (demand) => inset + ((demand - left) / (right - left)) * (width - inset - MARGIN.right);
    const y = (value) => base - 5 - ((value - low) / (high - low)) * (base - MARGIN.top - 10);

    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
    const range = known.length ? `from ${fixed(low, 2)} to ${fixed(high, 2)}` : "no values";
    svg.setAttribute("aria-label", `${title} against demand: ${range}`);
    add(svg, "text", { x: 0, y: 13, class: "ed-title" }, title);
    add(svg, "text", { x: (inset + width) / 2, y: HEIGHT - 4, class: "ed-x" }, "Demand (MW)");
    for (const level of levels) {
      add(svg, "path", { d: `M${inset},${y(level)}H${x(right)}`, class: "ed-grid" });
      add(svg, "text", { x: inset - 6, y: y(level) + 4, class: "ed-y" }, plain(level));
    }
    add(svg, "path", { d: `M${inset},${base}H${x(right)}`, class: "ed-axis" });
    for (const tick of roundTicks(left, right, Math.max(2, width / 65))) {
      add(svg, "path", { d: `M${x(tick)},${base}v4`, class: "ed-axis" });
      add(svg, "text", { x: x(tick), y: base + 16, class: "ed-x" }, plain(tick));
    }
    // Dots and no line, since nothing is known of the demands between them.
    for (const point of points) {
      if (point.status === "infeasible") {
        const cross = `M${x(point.demand) - 3},${base - 3}l6,6m0,-6l-6,6`;
        add(svg, "path", { d: cross, class: "ed-infeasible" });
      } else if (point[field] !== undefined) {
        const [r, kind] = point.status === "optimal" ? [1.6, "ed-proved"] : [3, "ed-unproved"];
        add(svg, "circle", { cx: x(point.demand), cy: y(point[field]), r, class: kind });
      }
    }
    const rule = add(svg, "path", { class: "ed-rule" });
    const cursor = add(svg, "circle", { r: 5, class: "ed-cursor" });
    return {
      move(point) {
        rule.setAttribute("d", `M${x(point.demand)},${MARGIN.top}V${base}`);
        cursor.setAttribute("visibility", point[field] === undefined ? "hidden" : "visible");
        cursor.setAttribute("cx", x(point.demand));
        cursor.setAttribute("cy", y(point[field] ?? low));
      },
      nearest(pixel) {
        const distances = points.map((point) => Math.abs(x(point.demand) - pixel));
        return distances.indexOf(Math.min(...distances));
      },
    };
  }

  // Adds a unit's row, and returns the function that fills it in.
  function drawUnit(body, unit) {
    const [low, high] = unit.limits;
    const share = (power) => 100 * Math.min(Math.max((power - low) / (high - low || 1), 0), 1);
    const row = add(body, "tr");
    add(row, "th", { scope: "row" }, unit.name);
    const range = add(add(row, "td", { class: "ed-range" }), "div");
    add(range, "small", {}, plain(low));
    add(range, "span", { class: "ed-spoken" }, " to ");
    const bar = add(range, "span", { class: "ed-bar", "aria-hidden": "true" });
    add(range, "small", {}, plain(high));
    const shade = (kind, start, end) => {
      const style = `left:${share(start)}%;width:${share(end) - share(start)}%`;
      if (share(start) < share(end)) add(bar, "i", { class: kind, style });
    };
    shade("ed-ramp", low, unit.window[0]);
    shade("ed-ramp", unit.window[1], high);
    for (const [start, end] of unit.zones) shade("ed-zone", start, end);
    for (const kink of unit.kinks) add(bar, "i", { class: "ed-kink", style: `left:${share(kink)}%` });
    const dot = add(bar, "i", { class: "ed-dot" });
    const [output, fuel, reason] = ["ed-output", "ed-fuel", "ed-reason"].map((name) =>
      add(row, "td", { class: name }),
    );
    return (power, held, burns) => {
      dot.hidden = power === undefined;
      dot.style.left = `${share(power ?? low)}%`;
      dot.classList.toggle("ed-held", Boolean(held));
      output.textContent = power === undefined ? "–" : fixed(power, 2);
      fuel.textContent = burns ?? "";
      reason.textContent = power === undefined ? "" : held || "free";
      reason.classList.toggle("ed-free", held === "");
    };
  }

  function describe(point) {
    if (point.status === "infeasible") return ["Infeasible", `Proved: ${point.reason}.`];
    if (!isSolved(point)) return ["Unknown", "No dispatch was found in time. One may exist."];
    const facts = [];
    if (point.status === "optimal") facts.push("Proved optimal.");
    else if (point.bound === undefined) facts.push("Not proved.");
    else facts.push(`Not proved: the optimum may be as low as ${fixed(point.bound, 2)} $/h.`);
    if (point.price === undefined) facts.push("No marginal price.");
    else facts.push(`Marginal price ${fixed(point.price, 3)} $/MWh.`);
    if (point.loss) facts.push(`Loss ${fixed(point.loss, 2)} MW.`);
    facts.push(`Units held: ${point.held.filter(Boolean).length} of ${point.held.length}.`);
    return [`${fixed(point.cost, 2)} $/h`, facts.join(" ")];
  }

  function start(root) {
    const find = (selector) => root.querySelector(selector);
    const systems = JSON.parse(find('script[type="application/json"]').textContent);
    const [menu, slider, reset] = [find("select"), find("input"), find(".ed-reset")];
    const svgs = [find(".ed-cost"), find(".ed-price")];
    let system, rows;
    let charts = [];

    function showPoint(index) {
      slider.value = index;
      const point = system.points[slider.valueAsNumber];
      const demand = `${plain(point.demand)} MW`;
      slider.setAttribute("aria-valuetext", demand);
      find(".ed-demand b").textContent = demand;
      root.dataset.status = point.status;
      [find(".ed-answer b").textContent, find(".ed-answer span").textContent] = describe(point);
      rows.forEach((fill, i) => fill(point.power?.[i], point.held?.[i], point.fuel?.[i]));
      for (const chart of charts) chart.move(point);
    }

    function fitToWidth() {
      const more = find(".ed-more");
      more.textContent = `Scroll the table for all ${system.units.length} units.`;
      more.hidden = find(".ed-units").scrollHeight <= find(".ed-units").clientHeight + 1;
      charts = [
        drawChart(svgs[0], system.points, "cost", "Cost ($/h)"),
        drawChart(svgs[1], system.points, "price", "Marginal price ($/MWh)"),
      ];
      for (const chart of charts) chart.move(system.points[slider.valueAsNumber]);
    }

    function showSystem() {
      system = systems[menu.selectedIndex];
      slider.max = system.points.length - 1;
      reset.textContent = `Back to ${plain(system.points[system.start].demand)} MW`;
      root.classList.toggle("ed-has-fuels", system.features.includes("fuels"));
      find("tbody").replaceChildren();
      rows = system.units.map((unit) => drawUnit(find("tbody"), unit));
      for (const kind of ["zone", "ramp", "kink"]) {
        find(`[data-key=${kind}s]`).hidden = !find(`tbody .ed-${kind}`);
      }
      showPoint(system.start);
      fitToWidth();
    }

    for (const { name, units, features } of systems) {
      const summary = [`${units.length} unit${units.length === 1 ? "" : "s"}`, ...features];
      add(menu, "option", { value: name }, `${name}: ${summary.join(", ")}`);
    }
    menu.addEventListener("change", showSystem);
    slider.addEventListener("input", () => showPoint(slider.value));
    reset.addEventListener("click", () => showPoint(system.start));
    svgs.forEach((svg, which) => {
      const follow = (event) => {
        const pixel = event.clientX - svg.getBoundingClientRect().left;
        if (event.buttons === 1) showPoint(charts[which].nearest(pixel));
      };
      svg.addEventListener("pointerdown", follow);
      svg.addEventListener("pointermove", follow);
    });
    find(".ed-fallback").remove();
    find(".ed-app").hidden = false;
    showSystem();
    new ResizeObserver(fitToWidth).observe(find(".ed-charts"));
  }

  for (const root of document.querySelectorAll(".ed-explorer:has(.ed-fallback)")) start(root);
})();
