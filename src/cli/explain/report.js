/**
 * What html.rs writes.
 * @typedef {[x: number, y: number, width: number, height: number]} Region
 * @typedef {{label: string, meaning: string, bits: number}} Part
 * @typedef {{word: string, count: number, picture: string[], ranks: [number, number] | null}} Leaf
 * @typedef {{name: string, symbols: number, length: number, entropy: number, used: number,
 *   leaves: Leaf[]}} Code
 * @typedef {{number: number, region: Region, form: string, about: string, glyphs: string | null,
 *   bytes: number, parts: Part[], codes: Code[]}} Tile
 * @typedef {{shape: string, count: number, placements: Region[]}} GlyphClass
 * @typedef {{name: string, size: [number, number], enlarged: string | null, bytes: number,
 *   parts: Part[], scan: string,
 *   heat: {side: number, columns: number, bits: number[]}, tileCount: number, tiles: Tile[],
 *   classCount: number, classes: GlyphClass[]}} Page Its tiles come largest first.
 * @typedef {{name: string, count: number, pages: Page[]}} Account
 */

/** In a tree, in pixels: the side of a leaf's cells, and the width of a branch. */
const CELL = 8;
const BRANCH = 22;

/**
 * A leaf's cells, by the letters that html.rs gives them: the chunk's, then its neighbours'.
 * @type {Record<string, {fill: string, stroke: string}>}
 */
const CELLS = {
  0: { fill: "white", stroke: "#475569" },
  1: { fill: "#0f172a", stroke: "#475569" },
  ".": { fill: "#e0ecff", stroke: "white" },
  x: { fill: "#5b8def", stroke: "white" },
};

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 */
function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/** @param {string} id */
const $ = (id) => find(id, HTMLElement);

/** @param {number} value */
const number = (value) => value.toLocaleString("en");

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} png in base 64 */
const imageAddress = (png) => `data:image/png;base64,${png}`;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 */
function add(parent, tag, text = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 */
function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * Fills a menu, and shows its first item.
 * @template T
 * @param {string} id
 * @param {T[]} items
 * @param {(item: T, index: number) => string} label
 * @param {(item: T) => void} show
 */
function offer(id, items, label, show) {
  const menu = find(id, HTMLSelectElement);
  menu.replaceChildren(...items.map((item, index) => new Option(label(item, index))));
  menu.onchange = () => show(items[menu.selectedIndex]);
  if (items.length) show(items[0]);
}

/**
 * Makes a row of buttons of which one is pressed, at first the first.
 * @template T
 * @param {string} id
 * @param {T[]} items
 * @param {(button: HTMLButtonElement, item: T) => void} dress
 * @param {(item: T) => void} show
 */
function offerButtons(id, items, dress, show) {
  $(id).replaceChildren();
  const buttons = items.map((item) => {
    const button = add($(id), "button");
    dress(button, item);
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", `${other === button}`);
      show(item);
    };
    return button;
  });
  buttons[0]?.click();
}

/**
 * @param {Element} svg
 * @param {Leaf} leaf
 * @param {number} left
 * @param {number} middle
 * @param {number} symbols in the whole table
 */
function drawLeaf(svg, leaf, left, middle, symbols) {
  const top = middle - (CELL * leaf.picture.length) / 2;
  // The chunk comes last, so that its outline lies over its neighbours'.
  for (const letter of ".x01") {
    leaf.picture.forEach((row, j) => {
      [...row].forEach((own, i) => {
        const square = { x: left + CELL * i, y: top + CELL * j, width: CELL, height: CELL };
        if (own === letter) draw(svg, "rect", { ...square, ...CELLS[letter] });
      });
    });
  }
  const facts = [leaf.word || "no bits", `${((100 * leaf.count) / symbols).toFixed(2)}%`];
  if (leaf.ranks) facts.push(`rank ${[...new Set(leaf.ranks)].join("–")}`);
  const x = left + CELL * (leaf.picture[0].length + 1);
  draw(svg, "text", { x, y: middle + 4 }, facts.join(" · "));
}

/** @param {Code} code */
function showTree(code) {
  $("entropy").textContent =
    `${number(code.symbols)} symbols of ${number(code.used)} kinds take ` +
    `${code.length.toFixed(3)} bits each on average. Their entropy, which no such code can ` +
    `beat, is ${code.entropy.toFixed(3)}.`;
  $("ranked").hidden = !code.leaves.some((leaf) => leaf.ranks);
  $("tree").replaceChildren();
  if (!code.leaves.length) return;
  const svg = draw($("tree"), "svg", { role: "img", "aria-label": "Huffman tree" });
  const left = BRANCH * (1.5 + Math.max(...code.leaves.map((leaf) => leaf.word.length)));
  const rowHeight = CELL * (1 + Math.max(2, ...code.leaves.map((leaf) => leaf.picture.length)));
  let rows = 0;

  /**
   * Draws the branch whose codes start with `prefix`.
   * @param {string} prefix
   * @returns {number} its height on the page
   */
  function branch(prefix) {
    const x = CELL + BRANCH * prefix.length;
    const leaf = code.leaves.find((other) => other.word.startsWith(prefix));
    if (leaf && leaf.word !== prefix) {
      const ends = ["0", "1"].map((bit) => branch(prefix + bit));
      const y = (ends[0] + ends[1]) / 2;
      ends.forEach((end, bit) => {
        draw(svg, "path", { d: `M${x} ${y}V${end}h${BRANCH}` });
        draw(svg, "text", { x: x + CELL, y: end - 3, fill: "#c2410c" }, `${bit}`);
      });
      draw(svg, "circle", { cx: x, cy: y, r: 3, fill: "#475569" });
      return y;
    }
    const y = CELL + rowHeight * (rows++ + 0.5);
    draw(svg, "path", { d: `M${x} ${y}H${left - 4}`, "stroke-dasharray": "2 3" });
    if (leaf) drawLeaf(svg, leaf, left, y, code.symbols);
    else draw(svg, "text", { x: left, y: y + 4, fill: "#64748b" }, "rarer symbols");
    return y;
  }
  branch("");
  svg.setAttribute("height", `${rowHeight * rows + 2 * CELL}`);
  svg.setAttribute("width", `${svg.getBBox().width + BRANCH}`);
}

/**
 * @param {string} id
 * @param {Part[]} parts
 * @param {number} bytes of the whole that they are parts of
 */
function showParts(id, parts, bytes) {
  $(id).replaceChildren();
  for (const { label, meaning, bits } of parts) {
    const row = add($(id), "tr");
    add(row, "td", label);
    add(row, "td", counted(bits, "bit"));
    const bar = add(add(row, "td"), "div");
    bar.className = "bar";
    bar.style.width = `${(100 * bits) / (8 * bytes)}%`;
    add(row, "td", meaning).className = "note";
  }
}

/**
 * @param {Page} page
 * @param {Tile} tile
 */
function showTile(page, tile) {
  $("tile").textContent =
    `Tile ${number(tile.number)} of ${number(page.tileCount)}: ${tile.form} form, ` +
    `${number(tile.bytes)} bytes`;
  $("form").textContent = tile.glyphs ? `${tile.about} It has ${tile.glyphs}.` : tile.about;
  showParts("parts", tile.parts, tile.bytes);
  $("huffman").hidden = !tile.codes.length;
  offer("codes", tile.codes, (code) => code.name, showTree);
}

/** @param {Page} page */
function showGrid(page) {
  const [pageWidth, pageHeight] = page.size;
  /** @type {(button: HTMLButtonElement, tile: Tile) => void} */
  const dress = (button, { number: place, form, bytes, region: [x, y, width, height] }) => {
    button.title = `Tile ${place}: ${form}, ${number(bytes)} bytes`;
    button.style.left = `${(100 * x) / pageWidth}%`;
    button.style.top = `${(100 * y) / pageHeight}%`;
    button.style.width = `${(100 * width) / pageWidth}%`;
    button.style.height = `${(100 * height) / pageHeight}%`;
  };
  offerButtons("grid", page.tiles, dress, (tile) => showTile(page, tile));
  const some = page.tiles.length < page.tileCount;
  const which = some ? `one of the ${number(page.tiles.length)} largest tiles` : "a tile";
  $("choose").textContent = page.tileCount > 1 ? `Choose ${which} to look inside it.` : "";
}

/** @param {GlyphClass} glyphClass */
function markPlacements({ count, placements }) {
  const svg = find("placements", SVGSVGElement);
  svg.replaceChildren();
  for (const [x, y, width, height] of placements) draw(svg, "rect", { x, y, width, height });
  const which = placements.length < count ? `the first ${number(placements.length)} of ` : "";
  $("marked").textContent =
    `Choose one to see where it stands. The page marks ${which}this one's ` +
    `${counted(count, "placement")}.`;
}

/** @param {Page} page */
function showGlyphs({ classes, classCount, size }) {
  const svg = find("placements", SVGSVGElement);
  svg.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
  svg.replaceChildren();
  $("glyphs").hidden = !classes.length;
  $("kinds").textContent = `The commonest glyph classes, of ${number(classCount)}`;
  /** @type {(button: HTMLButtonElement, glyphClass: GlyphClass) => void} */
  const dress = (button, { shape, count }) => {
    Object.assign(add(button, "img"), { src: imageAddress(shape), alt: "Glyph" });
    add(button, "span", `×${number(count)}`);
  };
  offerButtons("classes", classes, dress, markPlacements);
}

/**
 * From white through yellow to red.
 * @param {number} share of the most that any square took
 */
const heatColor = (share) => `hsl(${55 - 55 * share} 100% ${100 - 45 * Math.sqrt(share)}%)`;

/** @param {Page} page */
function showHeat({ heat: { side, columns, bits }, size: [width, height] }) {
  const canvas = find("heat", HTMLCanvasElement);
  canvas.width = columns;
  canvas.height = bits.length / columns;
  canvas.style.width = `${(100 * canvas.width * side) / width}%`;
  canvas.style.height = `${(100 * canvas.height * side) / height}%`;
  // Even, so that the legend's middle is a whole number.
  const most = 2 * Math.ceil(bits.reduce((a, b) => Math.max(a, b), 1) / 2);
  const context = canvas.getContext("2d");
  if (!context) return;
  bits.forEach((spent, at) => {
    context.fillStyle = heatColor(spent / most);
    context.fillRect(at % columns, Math.floor(at / columns), 1, 1);
  });
  const stops = Array.from({ length: 21 }, (_, step) => heatColor(step / 20));
  $("ramp").style.background = `linear-gradient(to right, ${stops.join(", ")})`;
  $("ticks").replaceChildren();
  for (const tick of [0, most / 2, most]) add($("ticks"), "span", number(tick));
  $("unit").textContent = `bits in a square of ${side}×${side} pixels`;
}

/** @type {Account} */
const account = JSON.parse($("data").textContent ?? "");

/** @param {Page} page */
function showPage(page) {
  const [width, height] = page.size;
  const { count, pages } = account;
  $("summary").textContent =
    `${width}×${height} pixels in ${number(page.bytes)} bytes: ` +
    `${((8 * page.bytes) / width / height).toFixed(3)} bits a pixel.` +
    (page.enlarged ? ` ${page.enlarged}` : "") +
    (count > pages.length ? ` Only the first ${pages.length} of ${number(count)} pages are here.` : "");
  find("scan", HTMLImageElement).src = imageAddress(page.scan);
  showParts("page-parts", page.parts, page.bytes);
  showHeat(page);
  showGrid(page);
  showGlyphs(page);
}

document.title = `Where the bits went: ${account.name}`;
$("title").textContent = document.title;
const toggle = find("show", HTMLInputElement);
toggle.onchange = () => {
  $("heat").hidden = !toggle.checked;
};
offer("pages", account.pages, (page, index) => `${index + 1} ${page.name}`, showPage);
