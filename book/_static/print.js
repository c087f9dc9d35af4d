// The browser's side of ed_core/book/building/pdf.py. No page of the site loads this file.

// In the one document, an anchor is named after its page as well.
function bookAnchor(address, site) {
  const url = new URL(address);
  const page = url.href.slice(site.length).split(/[#?]/)[0].replace(/\.html$/, "");
  return `${page}${url.hash}`.replace(/[^\w.-]/g, "-");
}

// Runs in a page of the site, and returns that page made ready for paper.
function readChapter(site) {
  const article = document.querySelector("article.bd-article");
  const all = (selector) => article.querySelectorAll(selector);
  const here = location.href.split("#")[0];

  for (const node of all("script, .headerlink, .copybtn, .toggle-button, .toctree-wrapper")) node.remove();
  for (const node of all(".toggle, .toggle-hidden")) node.classList.remove("toggle", "toggle-hidden", "dropdown");
  // Folded code is left out, unless it is part of a solution. All else that folds is opened.
  for (const details of all("details")) {
    if (!details.matches(".hide.above-input")) details.open = true;
    else if (details.closest(".solution")) details.replaceWith(details.querySelector(".cell_input"));
    else details.remove();
  }
  for (const input of all("input")) input.setAttribute("value", input.value);
  for (const option of all("option:checked")) option.setAttribute("selected", "");
  for (const image of all("img")) image.setAttribute("src", image.src);
  for (const link of all("a[href]")) {
    if (!link.href.startsWith(site) && link.protocol.startsWith("http")) continue;
    if (link.pathname.endsWith(".html")) link.setAttribute("href", `#${bookAnchor(link.href, site)}`);
    else link.removeAttribute("href");
  }
  const linked = ":is(section, figure, div, span, dt, aside, a)[id]";
  for (const node of all(linked)) node.before(anchorAt(bookAnchor(`${here}#${node.id}`, site)));

  const current = document.querySelector(".bd-sidenav li.current");
  return {
    anchor: bookAnchor(here, site),
    title: article.querySelector("h1").textContent,
    part: current?.closest("ul").previousElementSibling?.querySelector(".caption-text")?.textContent,
    html: article.innerHTML,
    styles: [...document.querySelectorAll("link[rel=stylesheet]")].map((link) => link.href),
    next: document.querySelector("link[rel=next]")?.href ?? null,
  };
}

function anchorAt(id) {
  return Object.assign(document.createElement("span"), { id, className: "ed-anchor" });
}

function load(tag, attributes) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });
}

function contents(chapters) {
  const list = document.createElement("nav");
  list.className = "ed-contents";
  list.innerHTML = '<p class="ed-heading">Contents</p>';
  chapters.forEach(({ anchor, title, part }, index) => {
    if (part && part !== chapters[index - 1]?.part) {
      list.append(Object.assign(document.createElement("p"), { className: "ed-part", textContent: part }));
    }
    const line = Object.assign(document.createElement("a"), { href: `#${anchor}` });
    line.innerHTML = '<span></span><span class="ed-leader"></span><span class="ed-page">0</span>';
    line.firstChild.textContent = title;
    list.append(line);
  });
  return list.outerHTML;
}

// Runs in an empty page, and fills it with the whole book.
async function bind({ chapters, site, version }) {
  const styles = new Set([...chapters.flatMap((chapter) => chapter.styles), `${site}_static/print.css`]);
  await Promise.all([...styles].map((href) => load("link", { rel: "stylesheet", href })));
  document.title = "Economic load dispatch";
  document.body.innerHTML = `
    <div id="main-content"><div class="bd-content">
      <div class="ed-title">
        <p class="ed-heading">${document.title}</p>
        <p>Five papers reproduced, their optima proved, their numbers checked</p>
        <p>The ed-core contributors</p>
        <p class="ed-small">Version ${version}. Text under CC BY 4.0, code under the MIT licence.
          The papers' data keeps its credit.<br>Code that is folded on the site is left out here.</p>
      </div>
      ${contents(chapters)}
      ${chapters.map(({ anchor, html }) => `<article class="bd-article" id="${anchor}">${html}</article>`).join("")}
    </div></div>`;

  window.MathJax = { options: { processHtmlClass: "math", enableAssistiveMml: false } };
  await load("script", { src: `${site}_static/mathjax/tex-chtml.js` });
  await MathJax.startup.promise;
  await Promise.all([...document.images].map((image) => image.complete || image.decode()));
  await document.fonts.ready;
  document.querySelectorAll("table, mjx-container[display] > mjx-math").forEach(shrinkToFit);
}

// Paper cannot scroll, so what is too wide for it is made smaller.
function shrinkToFit(node) {
  const room = node.parentElement.clientWidth;
  const width = Math.max(node.scrollWidth, node.getBoundingClientRect().width);
  if (room && width > room + 1) node.style.zoom = (0.98 * room) / width;
}

function headings() {
  const shown = [...document.querySelectorAll("h1, h2, h3, h4, h5, h6")].filter((h) => h.offsetHeight);
  return shown.map((heading) => heading.textContent.trim());
}

function numberContents(starts) {
  document.querySelectorAll(".ed-contents .ed-page").forEach((cell, index) => {
    cell.textContent = starts[index];
  });
}
